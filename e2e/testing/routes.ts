export interface Route {
  method: string;
  /** Relative to `/api/v1/`, with parameters as `{name}`. */
  path: string;
  role: string;
}

/** Every route of the API, from the server's own description. */
export async function routesOf(url: string): Promise<Route[]> {
  const { paths } = await (await fetch(`${url}/api/openapi.json`)).json();
  return Object.entries<object>(paths)
    .filter(([path]) => path.startsWith('/api/v1/'))
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => ({
        method: method.toUpperCase(),
        path: path.replace('/api/v1/', ''),
        role: /Role: (\w+)/.exec(operation.description)![1]!,
      })),
    );
}
