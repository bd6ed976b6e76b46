import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';

interface Trap {
  question: string;
  answer: string;
  spring(release: () => void): void;
}

/** Stands between a server and its PostgreSQL, and can make an answer late. A lock could not: it delays the reading. */
export async function startDatabaseRelay(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const realPort = Number(url.port);
  const traps = new Set<Trap>();
  const relay = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: realPort, host: '127.0.0.1', noDelay: true });
    let question = '';
    near.on('data', (bytes) => {
      question += bytes.toString('latin1');
      far.write(bytes);
    });
    far.on('data', (bytes) => {
      const trap = [...traps].find((one) => question.includes(one.question) && bytes.includes(one.answer));
      question = '';
      if (!trap) return void near.write(bytes);
      traps.delete(trap);
      far.pause();
      trap.spring(() => {
        if (far.isPaused()) near.write(bytes);
        far.resume();
      });
    });
    near.on('error', () => undefined).on('close', () => far.destroy());
    far.on('error', () => undefined).on('close', () => near.destroy());
  }).listen(0, '127.0.0.1');
  await once(relay, 'listening');
  url.port = String((relay.address() as AddressInfo).port);

  return {
    url: url.href,
    /** Holds back the next answer that has these words, to a statement that has those. */
    holdAnswer(question: string, answer = '') {
      let letGo: (() => void) | undefined;
      let trap: Trap;
      const held = new Promise<void>((resolve) => {
        traps.add((trap = { question, answer, spring: (release) => resolve(void (letGo = release)) }));
      });
      return {
        held,
        release() {
          traps.delete(trap);
          letGo?.();
        },
      };
    },
    stop: () => void relay.close(),
  };
}
export type DatabaseRelay = Awaited<ReturnType<typeof startDatabaseRelay>>;
