import { SECRET_MASK } from '#contracts';

const SHORTEST_CUT = 3;

/** Replaces every occurrence of a secret, also where secrets overlap, and where a message cut one short with "...". */
export function maskSecrets(text: string, secrets: readonly string[]): string {
  const spans: [start: number, end: number][] = [];
  const cuts = [...text.matchAll(/\.\.\.|…/g)].map(({ index }) => index);
  for (const secret of new Set(secrets)) {
    if (secret === '') continue;
    for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + 1))
      spans.push([at, at + secret.length]);
    for (const cut of cuts) {
      const from = Math.max(0, cut - secret.length);
      const window = text.slice(from, cut);
      const opening = secret.slice(0, SHORTEST_CUT);
      let at = window.indexOf(opening);
      while (at >= 0 && !secret.startsWith(window.slice(at))) at = window.indexOf(opening, at + 1);
      if (at >= 0) spans.push([from + at, cut]);
    }
  }

  let masked = '';
  let shownFrom = 0;
  for (const [index, [start, end]] of spans.sort((a, b) => a[0] - b[0]).entries()) {
    if (index === 0 || start > shownFrom) masked += text.slice(shownFrom, start) + SECRET_MASK;
    shownFrom = Math.max(shownFrom, end);
  }
  return masked + text.slice(shownFrom);
}

/** One word of a command, with its quoted parts and Liquid outputs. */
export const WORD = String.raw`(?:\{\{[^{}\n]{0,200}\}\}|"[^"\n]{0,300}"|'[^'\n]{0,300}'|[^\s"'<])+`;

/** The last group of each is a password: the guide's programs (§5), URLs, and settings named for one. */
const WRITTEN_PASSWORDS = [
  String.raw`((?:ftpmput|smtpclient|FTP_PROG|SMTP_PROG)\b[^<;|]{0,300}?\s[-–]p\s+)(${WORD})`,
  String.raw`(\s(?:[-–]u|--user)\s+(["'])[^\s:"']{0,100}:)([^\n]{0,300}?(?=\2))`,
  String.raw`(\s(?:[-–]u|--user)\s+[^\s:"']{1,100}:)(${WORD})`,
  String.raw`(\s[-–][SP]\s+\S{1,255}\s+\d{1,5}\s+[^\s-]\S{0,100}\s+)(${WORD})`,
  String.raw`(://[^\s/:@]{1,100}:)([^\s/@]{1,200}(?=@))`,
  String.raw`((?:^|[\s?&;])(?:(?:\w{1,40}_)?(?:PASS|PW)|\w{0,40}(?:PASSWORD|PASSWD|SECRET|TOKEN|API_?KEY))=)(${WORD})`,
].map((source) => new RegExp(source, source.includes('PASSWORD') ? 'gi' : 'g'));

/** Masks passwords that an author wrote straight into a file, as far as their place gives them away. */
export function maskWrittenPasswords(text: string): string {
  return WRITTEN_PASSWORDS.reduce(
    (masked, pattern) =>
      masked.replace(pattern, (whole: string, lead: string) => {
        const password = whole.slice(lead.length);
        const isReference = /^["']?(\{[{%]|\$[{(A-Za-z_]|\*{8}["']?$|["']?$)/.test(password);
        return isReference ? whole : lead + SECRET_MASK;
      }),
    text,
  );
}

export type Mask = (text: string) => string;

/** For lines that nobody has masked yet. */
export function maskOf(secrets: readonly string[] | undefined): Mask {
  return secrets ? (text) => maskWrittenPasswords(maskSecrets(text, secrets)) : maskWrittenPasswords;
}
