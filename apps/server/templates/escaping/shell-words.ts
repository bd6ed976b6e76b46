const SHELL = /(^|\/)(a|ba|da|hu|k|z)?sh$/;
const KEYWORD = /^(!|\{|\}|if|then|elif|else|fi|while|until|for|in|do|done|case|esac|function|select|time)$/;
/** Programs that read their arguments as code. */
const EVALUATOR = /(^|\/)(eval|trap|alias|let|su|ssh|watch)$/;

export function isKeyword(word: string): boolean {
  return KEYWORD.test(word);
}

export function isShell(program: string): boolean {
  return SHELL.test(program);
}

/** Which word of a command such as `sh -c CODE ARGUMENTS` is the code, or -1. */
export function shellCodeIndex(words: readonly string[]): number {
  const shell = words.findIndex(isShell);
  const flag = shell < 0 ? -1 : words.findIndex((word, index) => index > shell && /^-\w*c\w*$/.test(word));
  if (flag < 0) return -1;
  const code = words.findIndex((word, index) => index > flag && !/^-[\w-]*$/.test(word));
  return code < 0 ? words.length : code;
}

/** The name of the program, if the words so far have reached it. */
export function programOf(words: readonly string[]): string | undefined {
  return words.find((word) => !isKeyword(word) && !/^(\w+=|command$|exec$|builtin$)/.test(word));
}

/** Whether the word that follows these is read a second time, as code. */
export function evaluatesNextWord(words: readonly string[]): boolean {
  return EVALUATOR.test(programOf(words) ?? '') || shellCodeIndex(words) === words.length;
}
