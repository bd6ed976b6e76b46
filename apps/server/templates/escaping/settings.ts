import { HOLE, holesIn, Inexpressible, isPlain, oneLine, onlyPlain, type Draft } from './draft.ts';

const SETTING = /^(\s*(?:export )?\w+=)(?:"([^"$`\\]*)"|'([^']*)'|([\w@%+:,./\0-]*))(\s+#[^]*|\s*)$/;

/**
 * Escapes for lines of `KEY="value"`, as in a media conf. Whether a camera parses such a file or has a shell
 * read it is not documented, so only spellings that mean the same to both are used: quotes, and no backslashes.
 */
export function escapeSettings({ skeleton, values }: Draft): Draft {
  let next = 0;
  const lines = skeleton.split('\n').map((line) => {
    if (!line.includes(HOLE)) return line;
    const first = next;
    next += holesIn(line);
    for (let hole = first; hole < next; hole++) oneLine(hole, values[hole] ?? '', 'a setting');
    if (line.trimStart().startsWith('#')) return line;

    const setting = SETTING.exec(line);
    if (!setting) {
      const stray = values.slice(first, next).findIndex((value) => !isPlain(value));
      if (stray < 0) return line;
      throw onlyPlain(first + stray, 'on a line that is not KEY="value"');
    }
    const [, key = '', double, single, bare, comment = ''] = setting;
    const content = double ?? single ?? bare ?? '';
    const own = values.slice(first, first + holesIn(content));
    if (bare !== undefined && own.every(isPlain)) return line;

    const text = content + own.join('');
    const fits = { '"': !/["$`\\]/.test(text), "'": !text.includes("'") };
    const quote = (single === undefined ? (['"', "'"] as const) : (["'", '"'] as const)).find(
      (mark) => fits[mark],
    );
    if (quote) return `${key}${quote}${content}${quote}${comment}`;
    throw new Inexpressible(
      first,
      'cannot be quoted in a setting, which holds either \' or any of " $ ` \\, not both.',
    );
  });
  return { skeleton: lines.join('\n'), values };
}
