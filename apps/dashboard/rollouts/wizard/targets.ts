import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useMemo } from 'react';
import type { TemplateDetail, TemplateList } from '#contracts';
import { api, reply } from '../../api/client.ts';
import { useSelectorCount } from '../../cameras/selector-input.tsx';
import { useTemplateList } from '../../templates/template-list.ts';
import { pickedCameras, type Change } from './change.ts';

/** The wizard's first step as the address has it, checked against the server. */
export interface Targets {
  templates: UseQueryResult<TemplateList>;
  detail: UseQueryResult<TemplateDetail>;
  template: string | null;
  version: number | undefined;
  remove: boolean;
  select: string;
  /** Undefined unless the cameras were picked by hand, and null if that list is gone. */
  picked: string[] | null | undefined;
  error: string | null;
  /** Null while something is missing, wrong or not yet known. */
  change: Change | null;
  /** It is not yet known whether the choices are sound. */
  checking: boolean;
}

export function useTargets(filters: URLSearchParams): Targets {
  const template = filters.get('template');
  const select = filters.get('select') ?? '';
  const remove = filters.get('remove') === 'true';
  const key = filters.get('cameras');
  const picked = useMemo(() => (key === null ? undefined : pickedCameras(key)), [key]);
  const { count, problem } = useSelectorCount(select, key === null);

  const templates = useTemplateList();
  const listed = templates.data?.items.find(({ name }) => name === template);
  const detail = useQuery({
    queryKey: ['rollout-templates', template],
    queryFn: ({ signal }) =>
      reply(api.GET('/api/v1/templates/{name}', { params: { path: { name: template ?? '' } }, signal })),
    enabled: listed !== undefined,
  });
  const version = filters.has('version') ? Number(filters.get('version')) : listed?.version;

  function findError(): string | null {
    if (picked === null)
      return 'The cameras were selected in another browser tab. Select them again, or select by labels.';
    if (template !== null && templates.data && !listed) return `There is no template named ${template}.`;
    if (!remove && detail.data?.versions.every((known) => known.version !== version)) {
      return `${detail.data.name} does not have this version.`;
    }
    return count === 0 ? 'No camera matches.' : null;
  }

  const error = findError();
  const isValid = error === null && problem === undefined && template !== null;
  const isKnown = detail.data !== undefined && (picked !== undefined || count !== undefined);
  const cameras = picked
    ? { cameras: picked }
    : select.trim() === ''
      ? { all: true as const }
      : { select: select.trim() };
  return {
    ...{ templates, detail, template, version, remove, select, picked, error },
    change: isValid && isKnown ? { template, ...(remove ? { remove } : { version }), ...cameras } : null,
    checking: isValid && !isKnown && !templates.error && !detail.error,
  };
}
