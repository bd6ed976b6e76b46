import { expect, test } from 'vitest';
import { Secrets } from '../../platform/secrets.ts';
import { sealJournal, unsealJournal } from './journal.ts';

const secrets = new Secrets(Buffer.alloc(32));
const changes = [{ path: '/tasks/a.xml', before: Buffer.from([0, 255]), wasExecutable: false }];

test('a journal comes back whole, with the files of a former runner', () => {
  const placement = { runner: 'edge', agentPort: 8081, taskDir: null, delivery: 'ftp', ftpPort: 21 } as const;
  const journal = { changes, secrets: ['s'], placement, former: { placement, changes } };
  expect(unsealJournal(secrets, sealJournal(secrets, journal))).toMatchObject(journal);
});

test('a journal of the first release still opens', () => {
  const stored = { format: 1, changes: [{ ...changes[0], before: 'AP8=' }], secrets: [] };
  expect(unsealJournal(secrets, secrets.seal(JSON.stringify(stored)))).toMatchObject({ changes });
});
