import { MANIFEST_FILE, TemplateManifest } from '#contracts';
import { openFile, textFile, withFiles, withText, type DraftFile } from './draft-files.ts';

function manifestFile(files: readonly DraftFile[]): DraftFile | undefined {
  return files.find(({ path }) => path.toLowerCase() === MANIFEST_FILE);
}

/** Null if the file is there but is no manifest. */
export function manifestOf(files: readonly DraftFile[]): TemplateManifest | null {
  const file = manifestFile(files);
  try {
    return file ? TemplateManifest.parse(JSON.parse(openFile(file).text ?? '')) : {};
  } catch {
    return null;
  }
}

export function withManifest(files: readonly DraftFile[], manifest: TemplateManifest): DraftFile[] {
  // In the server's order of keys, so that undoing a change gives the stored text again.
  const text = `${JSON.stringify(TemplateManifest.safeParse(manifest).data ?? manifest, null, 2)}\n`;
  const file = manifestFile(files);
  return withFiles(files, [file ? withText(file, text) : textFile(MANIFEST_FILE, text)]);
}
