export * from './command-settings.ts';
export * from './commands.ts';
export * from './config.ts';
export * from './log-levels.ts';
export * from './messages.ts';
export * from './topics.ts';
export * from './time-zone-rules.ts';
