// The baseline: the embedded broker's library with no logins, no rules and nobody who listens.
import { createServer } from 'node:net';
import { Aedes } from 'aedes';
import { spareAgentsTheRetainedScan } from '../../../apps/server/platform/broker/retained-scan.ts';
import { listen } from '../../../apps/server/platform/listen.ts';

const aedes = await Aedes.createBroker({ maxClientsIdLength: 64 });
spareAgentsTheRetainedScan(aedes);
const server = createServer({ noDelay: true }, (socket) => aedes.handle(socket));
process.on('disconnect', () => process.exit());
process.send!(await listen(server, '127.0.0.1', 0));
