// Every command that the agent carries out.
import { callAgent } from '../agent-call.ts';
import { Invocation } from '../invocation.ts';
import { launch } from '../launch.ts';
import { logger } from '../logger.ts';

launch(async (args, name) => {
  if (name === 'logger') return logger(args);
  // Wrong parameters are told as such, with or without an agent.
  return callAgent(args, new Invocation(name, args).name);
});
