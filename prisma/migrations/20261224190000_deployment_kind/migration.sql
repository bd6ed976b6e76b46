CREATE TYPE "DeploymentKind" AS ENUM ('files', 'agent');

ALTER TABLE "Deployment" ADD COLUMN "kind" "DeploymentKind" NOT NULL DEFAULT 'files';

-- Work on the agent was known only by its first step or, until it had ended, by these columns.
UPDATE "Deployment" SET kind = 'agent'
WHERE "templateId" IS NULL AND (steps -> 0 ->> 'detail' IN ('Installing the agent.', 'Removing the agent.')
    OR (state = 'inspecting' AND steps = '[]' AND claims >= 25 AND "retriesLeft" = 0));
UPDATE "Deployment" SET state = 'installing' WHERE kind = 'agent' AND state = 'inspecting';

ALTER TABLE "Rollout" RENAME COLUMN "course" TO "checkpoint";

UPDATE "Rollout" SET "checkpoint" = ("checkpoint" - 'handedOver') || jsonb_build_object('transferred', "checkpoint" -> 'handedOver')
WHERE "checkpoint" ? 'handedOver';
