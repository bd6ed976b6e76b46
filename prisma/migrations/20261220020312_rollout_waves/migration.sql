-- AlterEnum
ALTER TYPE "RolloutState" ADD VALUE 'paused';
ALTER TYPE "RolloutState" ADD VALUE 'cancelled';
ALTER TYPE "RolloutState" ADD VALUE 'rolling_back';
ALTER TYPE "RolloutState" ADD VALUE 'rolled_back';

-- AlterTable
ALTER TABLE "Rollout" ADD COLUMN     "course" JSONB NOT NULL DEFAULT '{}',
ADD COLUMN     "dueAt" TIMESTAMPTZ(3) DEFAULT CURRENT_TIMESTAMP,
ADD COLUMN     "history" JSONB NOT NULL DEFAULT '[]',
ADD COLUMN     "idempotencyKey" TEXT,
ADD COLUMN     "progress" JSONB NOT NULL DEFAULT '{}',
ADD COLUMN     "requestSha256" TEXT,
ADD COLUMN     "revision" INTEGER NOT NULL DEFAULT 0,
ADD COLUMN     "settings" JSONB NOT NULL DEFAULT '{}',
ADD COLUMN     "undoesId" INTEGER;

-- CreateTable
CREATE TABLE "RolloutCamera" (
    "rolloutId" INTEGER NOT NULL,
    "position" INTEGER NOT NULL,
    "cameraId" UUID NOT NULL,
    "wave" INTEGER NOT NULL,
    "versionId" UUID,
    "deploymentId" INTEGER,
    "retriesLeft" INTEGER NOT NULL,
    "releases" INTEGER NOT NULL DEFAULT 0,
    "firstReleasedAt" TIMESTAMPTZ(3),
    "supersededBy" INTEGER,
    "excused" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "RolloutCamera_pkey" PRIMARY KEY ("rolloutId","position")
);

-- CreateIndex
CREATE UNIQUE INDEX "RolloutCamera_cameraId_rolloutId_key" ON "RolloutCamera"("cameraId", "rolloutId");

-- CreateIndex
CREATE UNIQUE INDEX "Rollout_idempotencyKey_key" ON "Rollout"("idempotencyKey");

-- CreateIndex
CREATE INDEX "Rollout_dueAt_idx" ON "Rollout"("dueAt");

-- CreateIndex
CREATE INDEX "Rollout_undoesId_idx" ON "Rollout"("undoesId");

-- AddForeignKey
ALTER TABLE "RolloutCamera" ADD CONSTRAINT "RolloutCamera_rolloutId_fkey" FOREIGN KEY ("rolloutId") REFERENCES "Rollout"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "RolloutCamera" ADD CONSTRAINT "RolloutCamera_cameraId_fkey" FOREIGN KEY ("cameraId") REFERENCES "Camera"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Each camera of an earlier rollout has exactly one deployment.
INSERT INTO "RolloutCamera"
  ("rolloutId", "position", "cameraId", "wave", "versionId", "deploymentId", "retriesLeft", "releases", "firstReleasedAt")
SELECT "rolloutId", "id", "cameraId", 1, "versionId", "id", "retriesLeft", 1, "createdAt"
FROM "Deployment" WHERE "rolloutId" IS NOT NULL;
