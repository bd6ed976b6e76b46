import { Radio, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { ROLES, type Role } from '#contracts';

export const ROLE_NAMES: Record<Role, string> = { viewer: 'Viewer', operator: 'Operator', admin: 'Admin' };

const RIGHTS: Record<Role, string> = {
  viewer: 'Can view cameras, templates, rollouts and logs. Cannot change anything.',
  operator: 'Can also change cameras and templates, and run rollouts.',
  admin: 'Can also manage users, tokens, webhooks and retention, and view the audit trail.',
};

export function RoleChoice({ value, onChange }: { value: Role; onChange: (role: Role) => void }): ReactNode {
  return (
    <Radio.Group label="Role" size="xs" value={value} onChange={onChange}>
      <Stack gap="xs" mt={4}>
        {ROLES.map((role) => (
          <Radio key={role} value={role} label={ROLE_NAMES[role]} description={RIGHTS[role]} />
        ))}
      </Stack>
    </Radio.Group>
  );
}
