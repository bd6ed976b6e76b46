/** An edit that cannot go into the template. The message goes on from the file's name, and quotes no value. */
export class EditRefusal extends Error {
  /** `command` does what the message advises, for those who use the command line. */
  constructor(
    message: string,
    readonly command?: string,
  ) {
    super(message);
  }
}

export const IN_THE_TEMPLATE = 'Make this change in the template.';

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}
