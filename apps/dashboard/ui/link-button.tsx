import { Button } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'wouter';

/** Beside a message, it leads to the page on which to do what the message says. */
export function LinkButton({ to, children }: { to: string; children: ReactNode }): ReactNode {
  return (
    <Button component={Link} href={to} variant="default" w="fit-content">
      {children}
    </Button>
  );
}
