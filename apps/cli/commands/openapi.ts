import type { Command } from 'commander';
import { printJson } from '../output.ts';

export function registerOpenApi(program: Command): void {
  program
    .command('openapi')
    .description("print the API's OpenAPI document; needs no server")
    .action(async () => {
      const { apiDocument } = await import('../../server/api-document.ts');
      printJson(await apiDocument());
    });
}
