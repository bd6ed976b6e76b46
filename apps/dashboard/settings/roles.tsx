import { Radio, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { ROLES, type Role } from '#contracts';

export const ROLE_NAMES: Record<Role, string> = { viewer: 'Viewer', operator: 'Operator', admin: 'Admin' };

const RIGHTS: Record<Role, string> = {
  viewer: 'Looks at cameras, templates, rollouts and logs. Changes nothing.',
  operator: 'Also changes cameras and templates, and runs rollouts.',
  admin: 'Also manages users, tokens, webhooks and retention, and reads the audit trail.',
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
