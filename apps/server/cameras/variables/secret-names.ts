const SECRET_WORD =
  /(^|_)(pass|pw|pwd|psk)(_|\d|$)|pass(word|wd|phrase)|secret|token|credential|(api|private|access)_?key/;

/** Whether a variable's name plainly says that it is secret: `ftp_password`, `apiKey`, but not `bypass`. */
export function namesSecret(key: string): boolean {
  const words = key.replace(/([a-z\d])([A-Z])/g, '$1_$2').replaceAll('-', '_');
  return SECRET_WORD.test(words.toLowerCase());
}
