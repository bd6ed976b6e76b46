import { SECRET_MASK } from '#contracts';

const MAX_SECRET_LINES = 50;

/** Words, the spaces between them, and tags. */
function tokensOf(line: string): string[] {
  return line.match(/<\/?\w+>|\s+|<?[^\s<]*/g)?.filter((token) => token !== '') ?? [];
}

function wordsOf(line: string): string[] {
  return tokensOf(line).filter((token) => token.trim() !== '');
}

function hasMask(text: string): boolean {
  return text.includes(SECRET_MASK);
}

/** What announces each secret of a line: `PASSWORD=` or `user:` in its own word, or else the word before. */
function anchorsOf(line: string): string[] {
  return wordsOf(line).flatMap((word, index, words) => {
    if (!hasMask(word)) return [];
    const attached = word.slice(0, word.indexOf(SECRET_MASK)).replace(/^["']|["']$/g, '');
    return attached || (words[index - 1] ?? []);
  });
}

/** Each word that holds a mask, with the word before it. */
function maskedPlaces(line: string): string {
  return wordsOf(line)
    .flatMap((word, index, words) => (hasMask(word) ? [words[index - 1], word] : []))
    .join(' ');
}

function likeness(line: string, model: string): number {
  const words = new Set(wordsOf(line));
  const wanted = wordsOf(model).filter((word) => !hasMask(word) && !word.startsWith('<'));
  const anchored = anchorsOf(model).some((anchor) => hasAnchor(words, anchor));
  const shared = wanted.filter((word) => words.has(word)).length;
  return wanted.length === 0 ? Number(anchored) : (shared + Number(anchored)) / (wanted.length + 1);
}

function hasAnchor(words: ReadonlySet<string>, anchor: string): boolean {
  return words.has(anchor) || (/\W$/.test(anchor) && [...words].some((word) => word.includes(anchor)));
}

/** Shows only what the line has in common with its model before the first secret and after the last. */
function maskLike(line: string, model: string): string {
  if (maskedPlaces(line) === maskedPlaces(model)) return line;
  const [old, current] = [tokensOf(line), tokensOf(model)];
  let head = 0;
  while (head < current.findIndex(hasMask) && old[head] === current[head]) head++;
  let tail = 0;
  const afterLast = current.length - 1 - current.findLastIndex(hasMask);
  while (tail < Math.min(afterLast, old.length - head) && old.at(-1 - tail) === current.at(-1 - tail)) tail++;

  const opening = model.slice(0, model.indexOf(SECRET_MASK)).replace(/["']$/, '');
  if (line.startsWith(opening) && tail === afterLast && current.filter(hasMask).length === 1) return model;
  return old.slice(0, head).join('') + SECRET_MASK + old.slice(old.length - tail).join('');
}

function maskAfter(line: string, anchor: string): string {
  const at = line.indexOf(anchor) + anchor.length;
  return line.slice(0, at) + line.slice(at).replace(/^(\s*).*?((?:<\/\w+>)*\s*)$/s, `$1${SECRET_MASK}$2`);
}

/**
 * Masks, in the lines that a change removes, whatever stands where the new file has a secret. That may be an
 * earlier password or one typed on the camera, which no list of secrets knows. In doubt, it hides too much.
 * Both sides have their known secrets masked already.
 */
export function maskStaleSecrets(
  removed: readonly string[],
  added: readonly string[],
  after: readonly string[],
): string[] {
  const models = [...new Set([...added, ...after].filter(hasMask))].slice(0, MAX_SECRET_LINES);
  if (models.length === 0 || removed.length === 0) return [...removed];
  const unmatched = new Set(added.filter(hasMask));

  const lines = removed.map((line) => {
    const [best] = models
      .map((model) => ({ model, score: likeness(line, model) }))
      .sort((a, b) => b.score - a.score);
    if (best && best.score >= 0.5) {
      const text = maskLike(line, best.model);
      if (text === line || text === best.model) unmatched.delete(best.model);
      return { text, settled: true };
    }
    const words = new Set(wordsOf(line));
    const anchor = models.flatMap(anchorsOf).find((candidate) => hasAnchor(words, candidate));
    return { text: anchor === undefined ? line : maskAfter(line, anchor), settled: false };
  });

  // A new line with a secret that matches none of the lines it replaces could have replaced any of them.
  if (unmatched.size === 0) return lines.map(({ text }) => text);
  const known = new Set(after.flatMap(wordsOf));
  const hideUnknown = (line: string): string =>
    tokensOf(line)
      .map((token) => (token.trim() === '' || known.has(token) ? token : SECRET_MASK))
      .join('');
  return lines.map(({ text, settled }) => (settled ? text : hideUnknown(text)));
}
