import * as z from 'zod';
import { AgentConfig } from './agent/config.ts';

// The agent's schemas are in zod's small dialect, which the OpenAPI document cannot read directly.
const Config = z.fromJSONSchema(z.toJSONSchema(AgentConfig)) as z.ZodType<AgentConfig>;

export const IssuedAgentConfig = z.object({ config: Config, warnings: z.array(z.string()) });
export type IssuedAgentConfig = z.infer<typeof IssuedAgentConfig>;

export const AgentLoginChange = z.strictObject({
  force: z.boolean().optional().describe('Continues even if the broker cannot be reached.'),
});
export type AgentLoginChange = z.infer<typeof AgentLoginChange>;

export const ARCHITECTURES = ['armv5', 'armv7', 'aarch64', 'x86_64'] as const;
export type Architecture = (typeof ARCHITECTURES)[number];

export const AgentInstallRequest = z.strictObject({
  architecture: z.enum(ARCHITECTURES).optional().describe('Read from a program on the camera, if absent.'),
  binary: z.base64().optional().describe("A static build, in place of the server's own."),
  bridge: z
    .boolean()
    .optional()
    .describe("False leaves out the task file that passes the firmware's inputs on."),
  waitSeconds: z.int().min(1).max(150).optional().describe('For the first heartbeat. 90, if absent.'),
});
export type AgentInstallRequest = z.infer<typeof AgentInstallRequest>;

export const AgentInstalled = z.object({
  changed: z.boolean().describe('False if the camera had all of it already.'),
  release: z.string(),
  version: z.string(),
  architecture: z.enum(ARCHITECTURES),
  slots: z.int().describe("The firmware's sum of `maxprocess`, with the launcher and the bridge."),
  warnings: z.array(z.string()),
});
export type AgentInstalled = z.infer<typeof AgentInstalled>;

export const AgentRemoved = z.object({ changed: z.boolean().describe('False if no agent was installed.') });
export type AgentRemoved = z.infer<typeof AgentRemoved>;
