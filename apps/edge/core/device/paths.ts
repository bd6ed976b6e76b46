/** The path as seen from `folder`, which is absolute, without `.` and `..`. */
export function resolvePath(folder: string, path: string): string {
  const names: string[] = [];
  for (const name of (path.startsWith('/') ? path : `${folder}/${path}`).split('/')) {
    if (name === '..') names.pop();
    else if (name !== '' && name !== '.') names.push(name);
  }
  return `/${names.join('/')}`;
}

/** The working folder is only asked for when it matters: a caller's may have been removed. */
export function absolutePath(files: { realPath(path: string): string }, path: string): string {
  return resolvePath(path.startsWith('/') ? '/' : files.realPath('.'), path);
}
