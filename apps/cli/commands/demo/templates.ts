import type { PushedTemplate } from '#contracts';
import { route, type Api } from '../../api.ts';

/** Stores a starter as a template's next version. `edit` changes the text of its files first. */
export async function pushStarter(
  api: Api,
  name: string,
  note: string,
  edit = (text: string): string => text,
): Promise<PushedTemplate> {
  const { starterNamed } = await import('../templates/starters.ts');
  const { readTemplateFolder } = await import('../templates/folder.ts');
  const files = readTemplateFolder(starterNamed(name).path).files.map(({ path, content }) => ({
    path,
    content: Buffer.from(edit(Buffer.from(content, 'base64').toString())).toString('base64'),
  }));
  return api.post<PushedTemplate>(route`templates/${name}/versions`, { files, note });
}
