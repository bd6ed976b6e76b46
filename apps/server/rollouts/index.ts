// Waves and their gates.
export { RolloutsModule } from './rollouts.module.ts';
export { Rollouts } from './rollouts.ts';
