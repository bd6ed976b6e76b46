import type { PlacedFinding } from '#contracts';
import type { Finding, Span } from '#task-file';
import { textOf } from './bundle/bundle.ts';
import type { FilledFile } from './fill.ts';
import { atSource } from './filled-findings.ts';

/** A stretch of the filled text that the author wrote, `shift` further on in the source. */
type Stretch = Span & { shift: number };

/** `atSource`, with the span and the fix for an editor. A fix is kept only if it touches no value and no Liquid. */
export function placeInSource(file: FilledFile, finding: Finding): PlacedFinding {
  const source = file.source.liquid?.text ?? textOf(file.source) ?? '';
  const stretches = authorsStretches(file, source);
  const inEditor = (offset: number): number => offset - (source.slice(0, offset).match(/\r\n/g)?.length ?? 0);
  const place = ({ start, end }: Span): Span | undefined => {
    const own = stretches.find((stretch) => stretch.start <= start && end <= stretch.end);
    return own && { start: inEditor(start + own.shift), end: inEditor(end + own.shift) };
  };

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
