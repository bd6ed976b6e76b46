/** Stands for a value in a skeleton. A file that holds this character is binary, and is never filled in. */
export const HOLE = '\0';

/** A file after Liquid has run, with the author's text and the values still apart. */
export interface Draft {
  skeleton: string;
  /** One for each hole, in order. */
  values: readonly string[];
}

/**
 * Spells each value so that the file's reader takes it as that value, and is afterwards in the state it was in
 * before. An escaper can therefore tell the place of every hole from the skeleton alone.
 */
export type Escaper = (draft: Draft) => Draft;

/** No spelling keeps the value a value in its place. The message goes on from the value's name, and never quotes it. */
export class Inexpressible extends Error {
  constructor(
    readonly hole: number,
    reason: string,
  ) {
    super(reason);
  }
}

/** Whether a value means nothing but itself in any language that a camera runs. */
export function isPlain(value: string): boolean {
  return /^[\w@%+:,./-]+$/.test(value);
}

export function onlyPlain(hole: number, place: string, cure = ''): Inexpressible {
  return new Inexpressible(
    hole,
    `stands ${place}, where it must consist of letters, digits and _ @ % + : , . / - only.${cure && ` ${cure}`}`,
  );
}

export function oneLine(hole: number, value: string, place: string): string {
  if (/[\r\n]/.test(value))
    throw new Inexpressible(hole, `holds a line break, which cannot stand in ${place}.`);
  return value;
}

export function filled({ skeleton, values }: Draft): string {
  let hole = 0;
  return skeleton.replaceAll(HOLE, () => values[hole++] ?? '');
}

export function holesIn(text: string): number {
  return text.split(HOLE).length - 1;
}
