import { Button, Group, Stack, Text, ThemeIcon } from '@mantine/core';
import { Check } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { useMay } from '../session/session.ts';
import { useTemplateList } from '../templates/template-list.ts';
import { href } from '../ui/address.ts';
import { Panel } from '../ui/page.tsx';
import { Failure } from '../ui/states.tsx';
import { counted } from '../ui/wording.ts';

interface Step {
  title: string;
  text: string;
  done: boolean;
  links: [label: string, to: string][];
}

function stepsOf(cameras: number, templates: readonly { name: string }[], isAdmin: boolean): Step[] {
  const dialog = (name: string): string => href(['cameras'], { dialog: name });
  const ways: Step['links'] = [
    ['Add a camera', dialog('add')],
    ['Import a list', dialog('import')],
    ['Discover cameras', dialog('discover')],
  ];
  const template = templates.length === 1 ? templates[0]?.name : undefined;
  return [
    {
      title: 'Add your cameras',
      text:
        cameras > 0
          ? `You have ${counted(cameras, 'camera')}.`
          : 'An address and a login are enough. Nothing on a camera changes yet.',
      done: cameras > 0,
      links: isAdmin ? ways : ways.slice(0, 2),
    },
    {
      title: 'Choose a template',
      text:
        templates.length > 0
          ? `You have ${counted(templates.length, 'template')}.`
          : 'A template defines what a camera does, and when. Use a starter template, or build your own in a form.',
      done: templates.length > 0,
      links: [['Choose a template', '/templates']],
    },
    {
      title: 'Roll out the template',
      text: 'You can review the changes for each camera before they are made.',
      done: false,
      links:
        cameras > 0 && templates.length > 0 ? [['Roll out', href(['rollouts', 'new'], { template })]] : [],
    },
  ];
}

/** The way from an empty fleet to its first rollout. */
export function FirstSteps({ cameras }: { cameras: number }): ReactNode {
  const [mayAct, isAdmin] = [useMay('operator'), useMay('admin')];
  const templates = useTemplateList();
  const steps = stepsOf(cameras, templates.data?.items ?? [], isAdmin);
  const next = steps.find(({ done }) => !done);
  return (
    <Panel title="Get started">
      <Failure error={templates.error} />
      <Stack component="ol" gap="lg" m={0} p="xs">
        {steps.map((step, place) => (
          <Group
            component="li"
            key={step.title}
            wrap="nowrap"
            align="flex-start"
            aria-current={step === next && 'step'}
          >
            <ThemeIcon
              radius="xl"
              variant={step === next ? 'filled' : 'light'}
              color={step.done ? 'green' : undefined}
            >
              {step.done ? <Check size={16} aria-label="Done" /> : place + 1}
            </ThemeIcon>
            <Stack gap={4}>
              <Text fw={600}>{step.title}</Text>
              <Text size="xs" c="dimmed">
                {step.text}
              </Text>
              <Group gap="xs" mt={4}>
                {(mayAct && !step.done ? step.links : []).map(([label, to], index) => (
                  <Button
                    key={to}
                    component={Link}
                    href={to}
                    variant={step === next && index === 0 ? 'filled' : 'default'}
                  >
                    {label}
                  </Button>
                ))}
              </Group>
            </Stack>
          </Group>
        ))}
      </Stack>
      {!mayAct && (
        <Text size="xs" c="dimmed">
          Only operators and admins can do these steps. Your role is read-only.
        </Text>
      )}
    </Panel>
  );
}
