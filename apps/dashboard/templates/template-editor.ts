import type { UseQueryResult } from '@tanstack/react-query';
import type { DraftFile } from './draft-files.ts';
import type { VersionOrDraft, Trial } from './template-queries.ts';

/** What the tabs of a template's page work on. */
export interface TemplateEditor {
  name: string;
  files: DraftFile[];
  subject: VersionOrDraft;
  /** Null where the user may only read. */
  setFiles: ((files: DraftFile[]) => void) | null;
  /** With sample values. */
  check: UseQueryResult<Trial>;
  /** Whether `check` is about the files as they are now. */
  isChecked: boolean;
}
