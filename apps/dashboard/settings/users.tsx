import { Badge, Button, Checkbox, Text, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { Plus } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { MIN_PASSWORD_LENGTH, UserName, type Role, type User } from '#contracts';
import { api, reply } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { useSession } from '../session/session.ts';
import { FormDialog } from '../ui/form-dialog.tsx';
import { Panel } from '../ui/page.tsx';
import { Loaded } from '../ui/states.tsx';
import { Ago } from '../ui/time.tsx';
import { Listing } from '../ui/listing.tsx';
import { PasswordField } from './password-field.tsx';
import { Removal } from './removal.tsx';
import { ROLE_NAMES, RoleChoice } from './roles.tsx';

export function Users(): ReactNode {
  const session = useSession();
  const users = useQuery({
    queryKey: ['users'],
    queryFn: ({ signal }) => reply(api.GET('/api/v1/users', { signal })),
  });
  const [edited, setEdited] = useState<User | 'new'>();
  const all = users.data?.items ?? [];
  const admins = all.filter(({ role, disabled }) => role === 'admin' && !disabled);
  const isLastAdmin = ({ name }: User): boolean => admins.length === 1 && admins[0]?.name === name;
  const isSelf = ({ name }: User): boolean => session.hasPassword && name === session.name;
  const add = (
    <Button leftSection={<Plus size={14} />} onClick={() => setEdited('new')}>
      Add a user
    </Button>
  );
  return (
    <Panel title="Users" actions={add}>
      <Loaded query={users}>
        {({ items }) => (
          <Listing
            label="Users"
            items={items}
            keyOf={({ name }) => name}
            columns={{
              Name: (user) => (
                <>
                  {user.name} {isSelf(user) && <Badge>You</Badge>}{' '}
                  {user.disabled && <Badge color="gray">Disabled</Badge>}
                </>
              ),
              Role: ({ role }) => ROLE_NAMES[role],
              'Last sign-in': ({ lastSignInAt }) => <Ago value={lastSignInAt} />,
              Added: ({ createdAt }) => <Ago value={createdAt} />,
            }}
            actions={(user) => (
              <>
                {!isLastAdmin(user) && (
                  <Removal
                    verb="Remove"
                    name={user.name}
                    act={() => api.DELETE('/api/v1/users/{name}', { params: { path: { name: user.name } } })}
                  >
                    {isSelf(user) ? 'You are' : 'They are'} signed out immediately. The audit trail keeps its
                    records, and API tokens keep working until they are revoked.
                  </Removal>
                )}
                <Button
                  variant="subtle"
                  size="compact-xs"
                  aria-label={`Edit ${user.name}`}
                  onClick={() => setEdited(user)}
                >
                  Edit
                </Button>
              </>
            )}
          />
        )}
      </Loaded>
      {edited === 'new' && (
        <AddUser taken={all.map(({ name }) => name)} onClose={() => setEdited(undefined)} />
      )}
      {typeof edited === 'object' && (
        <EditUser user={edited} isLastAdmin={isLastAdmin(edited)} onClose={() => setEdited(undefined)} />
      )}
    </Panel>
  );
}

function AddUser({ taken, onClose }: { taken: string[]; onClose: () => void }): ReactNode {
  const [name, setName] = useState('');
  const [role, setRole] = useState<Role>('viewer');
  const [password, setPassword] = useState('');
  const parsed = UserName.safeParse(name);
  const error = parsed.success
    ? taken.includes(parsed.data)
      ? 'is already in use'
      : undefined
    : parsed.error.issues[0]?.message;
  const add = useAction(() => reply(api.POST('/api/v1/users', { body: { name, role, password } })), {
    done: (user) => `${user.name} can now sign in.`,
    showsError: true,
    onSuccess: onClose,
  });
  return (
    <FormDialog
      title="Add a user"
      submit="Add"
      disabled={error !== undefined || password.length < MIN_PASSWORD_LENGTH}
      action={add}
      onSubmit={() => add.mutate()}
      onClose={onClose}
    >
      <TextInput
        label="Name"
        data-autofocus
        autoComplete="off"
        autoCapitalize="none"
        value={name}
        onChange={({ target }) => setName(target.value)}
        error={name !== '' && error !== undefined && `The name ${error}.`}
      />
      <PasswordField
        label="Password"
        description={`At least ${MIN_PASSWORD_LENGTH} characters.`}
        value={password}
        onChange={setPassword}
      />
      <RoleChoice value={role} onChange={setRole} />
    </FormDialog>
  );
}

function EditUser({
  user,
  isLastAdmin,
  onClose,
}: {
  user: User;
  isLastAdmin: boolean;
  onClose: () => void;
}): ReactNode {
  const [role, setRole] = useState(user.role);
  const [disabled, setDisabled] = useState(user.disabled);
  const [password, setPassword] = useState('');
  const body = {
    ...(role !== user.role && { role }),
    ...(disabled !== user.disabled && { disabled }),
    ...(password !== '' && { password }),
  };
  const save = useAction(
    () => api.PATCH('/api/v1/users/{name}', { params: { path: { name: user.name } }, body }),
    {
      done: `${user.name} is saved.`,
      showsError: true,
      onSuccess: onClose,
    },
  );
  const isInvalid =
    Object.keys(body).length === 0 || (password !== '' && password.length < MIN_PASSWORD_LENGTH);
  return (
    <FormDialog
      title={`Edit ${user.name}`}
      submit="Save"
      disabled={isInvalid}
      action={save}
      onSubmit={() => save.mutate()}
      onClose={onClose}
    >
      {isLastAdmin ? (
        <Text size="xs">This is the last admin. To change the role, make another user an admin first.</Text>
      ) : (
        <>
          <RoleChoice value={role} onChange={setRole} />
          <Checkbox
            label="Disabled"
            description="The user is signed out and cannot sign in."
            checked={disabled}
            onChange={({ target }) => setDisabled(target.checked)}
          />
        </>
      )}
      <PasswordField
        label="New password"
        description={`Leave empty to keep the password, or enter at least ${MIN_PASSWORD_LENGTH} characters. A new password signs the user out everywhere.`}
        value={password}
        onChange={setPassword}
      />
    </FormDialog>
  );
}
