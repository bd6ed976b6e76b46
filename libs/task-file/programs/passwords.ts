import { baseName } from '../language/limits.ts';
import { parseProgramArguments } from './arguments.ts';
import { findProgram } from './definitions.ts';

export interface PasswordPlace {
  /** Of the word that holds it, the program being 0. */
  index: number;
  password: string;
}

/** The passwords in a command: those of the guide's programs, of curl's logins, and inside any URL. */
export function findPasswords(argv: readonly string[]): PasswordPlace[] {
  const [path = '', ...args] = argv;
  const program = findProgram(path);
  const places = (program ? parseProgramArguments(program, args).values : [])
    .filter(({ definition }) => definition.kind === 'password')
    .map(({ text, index }) => ({ index: index + 1, password: text }));

  argv.forEach((word, index) => {
    const isLogin = /^(-[a-zA-Z]*[uU]|--(proxy-)?user)$/.test(argv[index - 1] ?? '') || /^-[uU]./.test(word);
    const pattern = isLogin && baseName(path) === 'curl' ? /^[^:]*:(.+)$/ : /:\/\/[^/:@\s]*:([^/\s]+)@/;
    const password = pattern.exec(word)?.[1];
    if (password !== undefined) places.push({ index, password });
  });
  return places.filter(({ password }) => password !== '');
}
