// Changes that span several features. It owns no table, and calls those that do.
export { FleetModule } from './fleet.module.ts';
