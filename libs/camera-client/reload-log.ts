export interface ReloadLog {
  reloaded: boolean;
  /** The log lines that say that our files did not take effect. */
  rejections: string[];
}

// Only the reload line is documented. The other patterns match words, never whole sentences.
const MARK = '[EVENT MGR]';
const RELOADED = /^\W*reload config file/;
const REJECTED = /\b(skip|ignor|invalid|reject|malformed|duplicate|unreadable|access error)/i;
const ABOUT_THE_FILE = /\b(invalid|malformed|duplicate|file\s+(is |was )?(skipped|ignored))/i;
const ABOUT_A_PROCESS =
  /\b(skip|terminat)\w* (the |a |running )*(process|run)\b|\b(process|run)\b.*\b(skipped|terminated)/i;
const ONLY_NEAR = /\b(close to|near)\b/i;
const ABOUT_THE_SUM = /\b(sum|summation|total)\b.*maxprocess|maxprocess.*\b(sum|summation|total|adds? up)\b/i;

/** Judges a reload by the lines that the log has gained since just before it. */
export function readReloadLog(newLines: readonly string[], ourFileNames: readonly string[]): ReloadLog {
  const ours = ourFileNames.map(wholeName);
  const found: ReloadLog = { reloaded: false, rejections: [] };
  for (const line of newLines) {
    if (!line.includes(MARK)) continue;
    const text = line.slice(line.indexOf(MARK) + MARK.length);
    if (RELOADED.test(text)) found.reloaded = true;
    else if (rejects(text, ours)) found.rejections.push(line);
  }
  return found;
}

function rejects(text: string, ours: readonly RegExp[]): boolean {
  // A file may be called `skip.xml`, so the words are looked for with the names taken out.
  const words = ours.reduce((rest, name) => rest.replace(name, ' '), text);
  if (ABOUT_A_PROCESS.test(words) && !ABOUT_THE_FILE.test(words)) return false;
  if (words !== text && REJECTED.test(words)) return true;
  return ABOUT_THE_SUM.test(words) && !ONLY_NEAR.test(words);
}

function wholeName(name: string): RegExp {
  const literal = name.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
  return new RegExp(`(?<![\\p{L}\\p{N}_.-])${literal}(?![\\p{L}\\p{N}_~-]|\\.[\\p{L}\\p{N}])`, 'gu');
}
