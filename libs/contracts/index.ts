export * from './access.ts';
export * from './agent/index.ts';
export * from './agents.ts';
export * from './cameras.ts';
export * from './logs.ts';
export * from './names.ts';
export * from './problem.ts';
export * from './variables.ts';
