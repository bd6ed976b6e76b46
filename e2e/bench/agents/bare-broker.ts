// The baseline: the embedded broker's library with no logins, no rules and nobody who listens.
import { createServer } from 'node:net';
import { Readable } from 'node:stream';
import { Aedes } from 'aedes';
import { listen } from '../../../apps/server/platform/listen.ts';

const aedes = await Aedes.createBroker({ maxClientsIdLength: 64 });
// aedes looks through every retained message at each subscription, and nothing is retained on a `down` topic.
aedes.persistence.createRetainedStreamCombi = () => Readable.from([]);
const server = createServer({ noDelay: true }, (socket) => aedes.handle(socket));
process.on('disconnect', () => process.exit());
process.send!(await listen(server, '127.0.0.1', 0));
