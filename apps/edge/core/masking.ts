import { joinCommandLine } from '#task-file';

const MASK = '***';

/** For each program, how many words after an option the password stands. */
const PASSWORD_OPTIONS = new Map<string, Record<string, number | undefined>>([
  ['ftpmput', { '-p': 1 }],
  ['smtpclient', { '-p': 1 }],
  ['httpclient', { '-S': 4, '-P': 4 }],
  ['ftpput', { '-p': 1 }],
  ['ftpget', { '-p': 1 }],
  ['sshpass', { '-p': 1 }],
  ['mosquitto_pub', { '-P': 1 }],
]);

const SECRET_NAME = '(?:pass(?:word|wd|phrase)?|pwd|secret|token|api[-_]?key)';
const SECRET_OPTION = new RegExp(`^--?(?:[a-z]+-)*${SECRET_NAME}$`, 'i');
const LOGIN_OPTION = /^(?:-[a-zA-Z]{0,8}[uU]|--(?:proxy-)?user)$/;

/** Secrets that can be told within one word. The first group stays, the second is the secret. */
const IN_WORD = [
  /(:\/\/[^\s/:]*:)([^\s/]+)(?=@)/g,
  /^((?:-[uU]|--(?:proxy-)?user=)[^:\s]*:)(.+)/g,
  new RegExp(`^(--?[a-z-]*${SECRET_NAME}=)(.+)`, 'gi'),
  new RegExp(`(${SECRET_NAME}=)("[^"]*"|'[^']*'|[^&]+)`, 'gi'),
];
/** The same for headers, JSON and FTP dialogues, as verbose clients print them. */
const IN_LINE = [
  /((?:authorization|x-api-key): *(?:(?:basic|bearer|digest) +)?)([^'\r\n]+)/gi,
  new RegExp(`(${SECRET_NAME}" *: *")([^"]+)`, 'gi'),
  /((?:^|> )PASS )(.+)/g,
];

/** Hides a secret, and notes it so that it can be hidden where it turns up again. */
function hide(secret: string, found: string[]): string {
  found.push(unquoted(secret));
  return MASK;
}

function unquoted(word: string): string {
  return word.replace(/^["']|["']$/g, '');
}

function hideMatches(text: string, patterns: RegExp[], found: string[]): string {
  return patterns.reduce(
    (rest, pattern) => rest.replace(pattern, (_, kept: string, secret: string) => kept + hide(secret, found)),
    text,
  );
}

function maskWords(words: readonly string[], found: string[]): string[] {
  // Options pasted from the vendor's guide begin with an en dash.
  const plain = words.map((word) => unquoted(word).replace(/^\u2013/, '-'));
  // To an unknown program, `-p` is a password only beside a user name: `mkdir -p` stays readable.
  let options: Record<string, number | undefined> = plain.some((word) => /^-[uU]$/.test(word))
    ? { '-p': 1 }
    : {};
  const passwordAt = new Set<number>();

  return words.map((word, index) => {
    if (passwordAt.has(index)) return hide(word, found);
    const option = plain[index] ?? '';
    options = PASSWORD_OPTIONS.get(option.slice(option.lastIndexOf('/') + 1)) ?? options;
    if (option.startsWith('-')) {
      const distance = SECRET_OPTION.test(option) ? 1 : options[option];
      if (distance) passwordAt.add(index + distance);
      else if (options[option.slice(0, 2)] === 1) return option.slice(0, 2) + hide(option.slice(2), found);
    }
    if (LOGIN_OPTION.test(plain[index - 1] ?? '') && /^(?!\+)[^:/]*:(?!\/\/)./.test(word)) {
      return hideMatches(option, [/^([^:]*:)(.+)/g], found);
    }
    const masked = hideMatches(word, IN_WORD, found);
    // A word may be a whole command line, as after `sh -c`.
    const [, quote = '', inner = masked] = /^(["'])(.*)\1$/.exec(masked) ?? [];
    const nested = /\s/.test(inner) && inner.match(WORD)?.[0] !== masked;
    return nested ? quote + maskLine(inner, found) + quote : hideMatches(masked, IN_LINE, found);
  });
}

const WORD = /(?:"[^"]*"|'[^']*'|\S)+/g;

function maskLine(line: string, found: string[]): string {
  const rest = hideMatches(line, IN_LINE, found);
  const words = maskWords(rest.match(WORD) ?? [], found);
  let index = 0;
  return rest.replace(WORD, () => words[index++] ?? '');
}

/** A command line fit for the log, and the passwords that were taken out of it. */
export function maskCommand(argv: readonly string[]): { commandLine: string; secrets: string[] } {
  const secrets: string[] = [];
  return { commandLine: joinCommandLine(maskWords(argv, secrets)), secrets };
}

/** Hides the given secrets, and whatever reads as a password: a traced script prints its command lines. */
export function maskText(text: string, known: readonly string[] = []): string {
  const secrets = [...known];
  const masked = text.replace(/[^\r\n]+/g, (line) => maskLine(line, secrets));
  return hideSecrets(masked, secrets);
}

/** Hides these and nothing else, as where a server quotes the password that it was sent. */
export function hideSecrets(text: string, secrets: readonly (string | undefined)[]): string {
  return [...new Set(secrets)]
    .filter((secret): secret is string => !!secret && secret !== MASK)
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => {
      if (secret.length >= 4) return rest.split(secret).join(MASK);
      // Hiding a very short one inside other words would garble them, and so give it away.
      const escaped = secret.replace(/[^\w]/g, '\\$&');
      return rest.replace(new RegExp(`(^|\\W)${escaped}(?!\\w)`, 'g'), `$1${MASK}`);
    }, text);
}
