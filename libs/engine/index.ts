export { initialState, type EngineOptions, type EngineState } from './core/state.ts';
export { step } from './core/step.ts';
export type * from './protocol.ts';
