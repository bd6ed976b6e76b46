import type { PlacedFinding } from '#contracts';
import type { Finding, Span } from '#task-file';
import { textOf } from './bundle/bundle.ts';
import type { FilledFile } from './fill.ts';
import { atSource } from './filled-findings.ts';

/** A stretch of the filled text that the author wrote, `shift` further on in the source. */
type Stretch = Span & { shift: number };

type Placer = (span: Span) => Span | undefined;

/** A file may have a thousand findings, and its source is gone through once. */
const placers = new WeakMap<FilledFile, Placer>();

function placerOf(file: FilledFile): Placer {
  const source = file.source.liquid?.text ?? textOf(file.source) ?? '';
  const stretches = authorsStretches(file, source);
  const inEditor = new Int32Array(source.length + 1);
  for (let at = 0; at < source.length; at++)
    inEditor[at + 1] = (inEditor[at] ?? 0) + Number(!source.startsWith('\r\n', at));
  return ({ start, end }) => {
    const own = stretches.find((stretch) => stretch.start <= start && end <= stretch.end);
    return own && { start: inEditor[start + own.shift] ?? 0, end: inEditor[end + own.shift] ?? 0 };
  };
}

/** `atSource`, with the span and the fix for an editor. A fix is kept only if it touches no value and no Liquid. */
export function placeInSource(file: FilledFile, finding: Finding): PlacedFinding {
  const place = placers.get(file) ?? placerOf(file);
  placers.set(file, place);
  const { title = '', edits: wanted = [] } = finding.fix ?? {};
  const edits = wanted.flatMap((edit) => {
    const span = place(edit);
    return span ? { ...span, text: edit.text } : [];
  });
  const isWhole = edits.length > 0 && edits.length === wanted.length;
  return { ...atSource(file, finding), span: place(finding), fix: isWhole ? { title, edits } : undefined };
}

function authorsStretches({ text, pieces, holes }: FilledFile, source: string): Stretch[] {
  if (text === null) return [{ start: 0, end: source.length, shift: 0 }];
  const stretches: Stretch[] = [];
  let position = 0;
  let hole = 0;
  for (const piece of pieces) {
    const start = position;
    position = 'text' in piece ? start + piece.text.length : (holes[hole++]?.end ?? start);
    // Escaping may have respelled the text around a value.
    if ('text' in piece && piece.end !== null && text.startsWith(piece.text, start))
      stretches.push({ start, end: position, shift: piece.end - position });
  }
  return stretches;
}
