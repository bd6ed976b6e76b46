import * as z from 'zod';
import { AgentConfig } from './agent/config.ts';

// The agent's schemas are in zod's small dialect, which the OpenAPI document cannot read directly.
const Config = z.fromJSONSchema(z.toJSONSchema(AgentConfig)) as z.ZodType<AgentConfig>;

export const IssuedAgentConfig = z.object({ config: Config, warnings: z.array(z.string()) });
export type IssuedAgentConfig = z.infer<typeof IssuedAgentConfig>;
