/** An edit that cannot go into the template. The message goes on from the file's name, and quotes no value. */
export class EditRefusal extends Error {}

export const IN_THE_TEMPLATE =
  'Make this change in the template: use "camfleet templates pull", and push it again.';

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}
