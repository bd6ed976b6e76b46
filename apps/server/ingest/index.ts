// The sources of the log, and the agents' presence.
export { IngestModule } from './ingest.module.ts';
