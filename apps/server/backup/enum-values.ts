import type { Migration } from '../platform/index.ts';

const ADDITION = /^ALTER TYPE ("\w+") ADD VALUE ('\w+');$/gm;

/**
 * Before version 17, PostgreSQL lets no transaction use an enum value that it has added, unless the value
 * came with `CREATE TYPE`. This gives the migrations' SQL with each added value moved there.
 */
export function withWholeEnums(migrations: readonly Migration[]): string[] {
  const scripts: string[] = [];
  for (const { sql } of migrations) {
    const rest = sql.replace(ADDITION, (statement, type: string, value: string) => {
      const creation = new RegExp(String.raw`^(CREATE TYPE ${type} AS ENUM \(.*)\);$`, 'm');
      // A type that was made anew under another name, and then given this one, is left as it is.
      const last = scripts.findLastIndex(
        (script) => creation.test(script) || script.includes(`RENAME TO ${type}`),
      );
      const script = scripts[last];
      if (script === undefined || !creation.test(script)) return statement;
      scripts[last] = script.replace(creation, `$1, ${value});`);
      return '';
    });
    scripts.push(rest);
  }
  return scripts;
}
