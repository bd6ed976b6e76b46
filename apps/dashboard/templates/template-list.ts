import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { TemplateList } from '#contracts';
import { api, reply } from '../api/client.ts';

export const TEMPLATE_KEY = 'template-editor';

/** Apart from the editor's queries, which would bring the task file parser to the first page. */
export function useTemplateList(): UseQueryResult<TemplateList> {
  return useQuery({
    queryKey: [TEMPLATE_KEY, 'list'],
    queryFn: () => reply(api.GET('/api/v1/templates')),
    staleTime: 0,
  });
}
