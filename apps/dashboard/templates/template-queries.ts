import { useDebouncedValue } from '@mantine/hooks';
import { keepPreviousData, skipToken, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { MANIFEST_FILE, type TemplateDetail, type TemplateTrial } from '#contracts';
import { api, reply } from '../api/client.ts';
import { useMay } from '../session/session.ts';
import { forChecking, textFile, type DraftFile } from './draft-files.ts';
import { TEMPLATE_KEY } from './template-list.ts';

const TYPING_PAUSE_MS = 400;

export interface StoredVersion extends Omit<TemplateDetail, 'files'> {
  files: DraftFile[];
}

/** A viewer gets the files as text with passwords masked, and the manifest as far as the API tells it. */
function viewersFiles({ files, description, variables }: TemplateDetail): DraftFile[] {
  const declared = Object.fromEntries(
    variables.map(({ key, required, ...declaration }) => [key, declaration]),
  );
  return [
    ...files.map(({ path, text }) => textFile(path, text ?? '\0')),
    ...(description === '' && variables.length === 0
      ? []
      : [textFile(MANIFEST_FILE, JSON.stringify({ description, variables: declared }, null, 2))]),
  ];
}

export function useStoredVersion(name: string, version: number | undefined): UseQueryResult<StoredVersion> {
  const mayEdit = useMay('operator');
  async function read(): Promise<StoredVersion> {
    const params = { path: { name }, query: { version } };
    const [detail, source] = await Promise.all([
      reply(api.GET('/api/v1/templates/{name}', { params })),
      mayEdit ? reply(api.GET('/api/v1/templates/{name}/source', { params })) : null,
    ]);
    return { ...detail, files: source?.files ?? viewersFiles(detail) };
  }
  return useQuery({
    queryKey: [TEMPLATE_KEY, 'version', name, version],
    queryFn: version === undefined ? skipToken : read,
  });
}

/** A stored version's number, or files that may not be stored. */
export type VersionOrDraft = number | readonly DraftFile[];

export interface Trial extends TemplateTrial {
  /** What was tried. While the user types, it lags behind. */
  subject: VersionOrDraft;
}

const serials = new WeakMap<object, string>();
let lastSerial = 0;

/** Stands for the files in a query's key, which is hashed at every render. */
function keyOf(subject: VersionOrDraft): number | string {
  if (typeof subject === 'number') return subject;
  if (!serials.has(subject)) serials.set(subject, `draft ${++lastSerial}`);
  return serials.get(subject) ?? '';
}

export function useTrial(name: string, latest: VersionOrDraft, camera?: string): UseQueryResult<Trial> {
  const [subject] = useDebouncedValue(latest, TYPING_PAUSE_MS);
  return useQuery({
    queryKey: [TEMPLATE_KEY, 'trial', name, keyOf(subject), camera],
    async queryFn(): Promise<Trial> {
      const path = { name };
      const trial = await reply(
        typeof subject === 'number'
          ? api.GET('/api/v1/templates/{name}/trial', {
              params: { path, query: { version: subject, camera } },
            })
          : api.POST('/api/v1/templates/{name}/trial', {
              params: { path },
              body: { files: subject.map(forChecking), camera },
            }),
      );
      return { ...trial, subject };
    },
    placeholderData: keepPreviousData,
    structuralSharing: false,
    gcTime: 10_000,
  });
}
