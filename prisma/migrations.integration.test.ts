import { expect, test } from 'vitest';
import { pendingChanges } from './pending-changes.ts';

test('the migrations lead to the Prisma schema', async () => {
  expect(await pendingChanges()).toBe('');
});
