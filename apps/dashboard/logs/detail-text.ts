const isBlank = (value: unknown): boolean =>
  value === null || value === undefined || detailText(value) === '';

/** The detail of a log or audit entry, as `role: admin, disabled: no`. What is empty is left out. */
export function detailText(detail: unknown): string {
  if (typeof detail === 'string' || typeof detail === 'number') return String(detail);
  if (typeof detail === 'boolean') return detail ? 'yes' : 'no';
  if (typeof detail !== 'object' || detail === null) return '';
  const nested = (value: unknown): string =>
    typeof value === 'object' ? `(${detailText(value)})` : detailText(value);
  if (Array.isArray(detail))
    return detail
      .filter((value) => !isBlank(value))
      .map(nested)
      .join(', ');
  return Object.entries(detail)
    .flatMap(([key, value]) =>
      value === null ? [`${key}: none`] : isBlank(value) ? [] : [`${key}: ${nested(value)}`],
    )
    .join(', ');
}
