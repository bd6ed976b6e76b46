import type { Command } from 'commander';
import type { CreatedWebhook, WebhookDeliveryList, WebhookList, WebhookTest } from '#contracts';
import { Api, route } from '../api.ts';
import { EXIT_FAILED } from '../exit.ts';
import { print, printJson, printTable, warn } from '../output.ts';

export function registerWebhooks(program: Command): void {
  const webhooks = program
    .command('webhooks')
    .description('notify other systems of rollouts, drift and alerts');

  webhooks
    .command('add <name> <url>')
    .description('add a webhook and print its signing secret, once')
    .option('--events <names>', "only these, such as 'rollout.*,camera.drifted'")
    .option('--json')
    .action(async (name: string, url: string, options: { events?: string; json?: boolean }) => {
      const events = options.events?.split(',').map((event) => event.trim());
      const created = await Api.connect().post<CreatedWebhook>('webhooks', { name, url, events });
      if (options.json) return printJson(created);
      print(created.secret);
      warn('The receiver checks signatures with this secret. It is shown only now.');
    });

  webhooks
    .command('list')
    .description('list the webhooks')
    .option('--json')
    .action(async (options: { json?: boolean }) => {
      const list = await Api.connect().get<WebhookList>('webhooks');
      if (options.json) return printJson(list);
      const rows = list.items.map(({ name, origin, events }) => [name, origin, events.join(',')]);
      printTable(['NAME', 'ADDRESS', 'EVENTS'], rows);
    });

  webhooks
    .command('test <name>')
    .description('send a test event now')
    .option('--json')
    .action(async (name: string, options: { json?: boolean }) => {
      const result = await Api.connect().post<WebhookTest>(route`webhooks/${name}/test`);
      if (!result.delivered) process.exitCode = EXIT_FAILED;
      if (options.json) printJson(result);
      else print(result.error === null ? 'Delivered.' : `Not delivered: ${result.error}`);
    });

  webhooks
    .command('deliveries <name>')
    .description('show what was sent, newest first')
    .option('--json')
    .action(async (name: string, options: { json?: boolean }) => {
      const list = await Api.connect().get<WebhookDeliveryList>(route`webhooks/${name}/deliveries`);
      if (options.json) return printJson(list);
      const rows = list.items.map((item) => [
        item.createdAt,
        item.event,
        item.state,
        String(item.attempts),
        item.error ?? '',
      ]);
      printTable(['TIME', 'EVENT', 'STATE', 'TRIES', 'LAST ERROR'], rows);
    });

  webhooks
    .command('remove <name>')
    .description('remove a webhook')
    .action(async (name: string) => {
      await Api.connect().json('DELETE', route`webhooks/${name}`);
      print('Removed.');
    });
}
