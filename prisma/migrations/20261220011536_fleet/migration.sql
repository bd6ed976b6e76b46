-- CreateEnum
CREATE TYPE "Role" AS ENUM ('viewer', 'operator', 'admin');

-- CreateEnum
CREATE TYPE "Runner" AS ENUM ('firmware', 'edge');

-- CreateEnum
CREATE TYPE "Delivery" AS ENUM ('ftp', 'ftps', 'sftp', 'mqtt');

-- CreateEnum
CREATE TYPE "Reach" AS ENUM ('unknown', 'online', 'offline', 'denied');

-- CreateEnum
CREATE TYPE "Sync" AS ENUM ('unknown', 'synced', 'drifted', 'stranded');

-- CreateEnum
CREATE TYPE "DriftPolicy" AS ENUM ('report', 'repair');

-- CreateEnum
CREATE TYPE "RolloutState" AS ENUM ('running', 'succeeded', 'failed');

-- CreateEnum
CREATE TYPE "DeploymentState" AS ENUM ('queued', 'inspecting', 'staging', 'installing', 'reloading', 'restoring', 'stranded', 'succeeded', 'refused', 'failed');

-- CreateTable
CREATE TABLE "Setting" (
    "key" TEXT NOT NULL,
    "value" TEXT NOT NULL,

    CONSTRAINT "Setting_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "ApiToken" (
    "id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "role" "Role" NOT NULL,
    "sha256" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expiresAt" TIMESTAMPTZ(3),
    "revokedAt" TIMESTAMPTZ(3),

    CONSTRAINT "ApiToken_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "AuditEntry" (
    "id" SERIAL NOT NULL,
    "time" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "actor" TEXT NOT NULL,
    "action" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "detail" JSONB NOT NULL DEFAULT '{}',

    CONSTRAINT "AuditEntry_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Camera" (
    "id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "host" TEXT NOT NULL,
    "httpPort" INTEGER NOT NULL DEFAULT 80,
    "https" BOOLEAN NOT NULL DEFAULT false,
    "legacyTls" BOOLEAN NOT NULL DEFAULT false,
    "delivery" "Delivery" NOT NULL DEFAULT 'ftp',
    "ftpPort" INTEGER NOT NULL DEFAULT 21,
    "username" TEXT NOT NULL DEFAULT 'root',
    "sealedPassword" TEXT NOT NULL,
    "runner" "Runner" NOT NULL DEFAULT 'firmware',
    "agentPort" INTEGER,
    "taskDir" TEXT,
    "timeZone" TEXT NOT NULL DEFAULT 'UTC',
    "labels" JSONB NOT NULL DEFAULT '{}',
    "driftPolicy" "DriftPolicy" NOT NULL DEFAULT 'report',
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "serial" TEXT,
    "unexpectedSerial" TEXT,
    "model" TEXT,
    "firmware" TEXT,
    "capabilities" JSONB NOT NULL DEFAULT '{}',
    "taskVersion" TEXT,
    "clockOffsetSeconds" DOUBLE PRECISION,
    "pins" JSONB NOT NULL DEFAULT '{}',
    "reach" "Reach" NOT NULL DEFAULT 'unknown',
    "reachError" TEXT,
    "contactedAt" TIMESTAMPTZ(3),
    "seenAt" TIMESTAMPTZ(3),
    "sync" "Sync" NOT NULL DEFAULT 'unknown',
    "drift" JSONB NOT NULL DEFAULT '[]',
    "driftCheckedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Camera_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Agent" (
    "cameraId" UUID NOT NULL,
    "sealedBrokerPassword" TEXT NOT NULL,
    "online" BOOLEAN NOT NULL DEFAULT false,
    "version" TEXT,
    "spooledRecords" INTEGER,
    "seenAt" TIMESTAMPTZ(3),

    CONSTRAINT "Agent_pkey" PRIMARY KEY ("cameraId")
);

-- CreateTable
CREATE TABLE "AgentStream" (
    "cameraId" UUID NOT NULL,
    "stream" TEXT NOT NULL,
    "seq" BIGINT NOT NULL,

    CONSTRAINT "AgentStream_pkey" PRIMARY KEY ("cameraId","stream")
);

-- CreateTable
CREATE TABLE "LogCursor" (
    "cameraId" UUID NOT NULL,
    "tail" TEXT[],
    "readAt" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "LogCursor_pkey" PRIMARY KEY ("cameraId")
);

-- CreateTable
CREATE TABLE "Variable" (
    "id" SERIAL NOT NULL,
    "cameraId" UUID,
    "label" TEXT,
    "key" TEXT NOT NULL,
    "sealedValue" TEXT NOT NULL,
    "secret" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "Variable_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Template" (
    "id" UUID NOT NULL,
    "name" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Template_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "TemplateVersion" (
    "id" UUID NOT NULL,
    "templateId" UUID NOT NULL,
    "number" INTEGER NOT NULL,
    "author" TEXT NOT NULL,
    "note" TEXT NOT NULL DEFAULT '',
    "sealedBundle" TEXT NOT NULL,
    "secretKeys" TEXT[],
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "TemplateVersion_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Assignment" (
    "cameraId" UUID NOT NULL,
    "templateId" UUID NOT NULL,
    "versionId" UUID NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "Assignment_pkey" PRIMARY KEY ("cameraId","templateId")
);

-- CreateTable
CREATE TABLE "OwnedFile" (
    "cameraId" UUID NOT NULL,
    "path" TEXT NOT NULL,
    "sha256" TEXT NOT NULL,
    "executable" BOOLEAN NOT NULL DEFAULT false,
    "template" TEXT NOT NULL,
    "sealedSecrets" TEXT,

    CONSTRAINT "OwnedFile_pkey" PRIMARY KEY ("cameraId","path")
);

-- CreateTable
CREATE TABLE "Rollout" (
    "id" SERIAL NOT NULL,
    "templateId" UUID NOT NULL,
    "versionId" UUID,
    "selector" TEXT,
    "state" "RolloutState" NOT NULL DEFAULT 'running',
    "author" TEXT NOT NULL,
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Rollout_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Deployment" (
    "id" SERIAL NOT NULL,
    "cameraId" UUID NOT NULL,
    "rolloutId" INTEGER,
    "templateId" UUID,
    "versionId" UUID,
    "state" "DeploymentState" NOT NULL DEFAULT 'queued',
    "retriesLeft" INTEGER NOT NULL,
    "claims" INTEGER NOT NULL DEFAULT 0,
    "dueAt" TIMESTAMPTZ(3) DEFAULT CURRENT_TIMESTAMP,
    "leaseUntil" TIMESTAMPTZ(3),
    "lock" UUID,
    "sealedJournal" TEXT,
    "previousVersionId" UUID,
    "changed" BOOLEAN NOT NULL DEFAULT false,
    "cause" TEXT,
    "reason" TEXT,
    "warnings" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "steps" JSONB NOT NULL DEFAULT '[]',
    "createdAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "finishedAt" TIMESTAMPTZ(3),

    CONSTRAINT "Deployment_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "ApiToken_sha256_key" ON "ApiToken"("sha256");

-- CreateIndex
CREATE UNIQUE INDEX "Camera_name_key" ON "Camera"("name");

-- CreateIndex
CREATE UNIQUE INDEX "Variable_cameraId_key_key" ON "Variable"("cameraId", "key");

-- CreateIndex
CREATE UNIQUE INDEX "Variable_label_key_key" ON "Variable"("label", "key");

-- CreateIndex
CREATE UNIQUE INDEX "Template_name_key" ON "Template"("name");

-- CreateIndex
CREATE UNIQUE INDEX "TemplateVersion_templateId_number_key" ON "TemplateVersion"("templateId", "number");

-- CreateIndex
CREATE INDEX "Assignment_templateId_idx" ON "Assignment"("templateId");

-- CreateIndex
CREATE INDEX "Rollout_state_idx" ON "Rollout"("state");

-- CreateIndex
CREATE UNIQUE INDEX "Deployment_lock_key" ON "Deployment"("lock");

-- CreateIndex
CREATE INDEX "Deployment_cameraId_id_idx" ON "Deployment"("cameraId", "id");

-- CreateIndex
CREATE INDEX "Deployment_rolloutId_state_idx" ON "Deployment"("rolloutId", "state");

-- CreateIndex
CREATE INDEX "Deployment_dueAt_idx" ON "Deployment"("dueAt");

-- AddForeignKey
ALTER TABLE "Agent" ADD CONSTRAINT "Agent_cameraId_fkey" FOREIGN KEY ("cameraId") REFERENCES "Camera"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "AgentStream" ADD CONSTRAINT "AgentStream_cameraId_fkey" FOREIGN KEY ("cameraId") REFERENCES "Camera"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "LogCursor" ADD CONSTRAINT "LogCursor_cameraId_fkey" FOREIGN KEY ("cameraId") REFERENCES "Camera"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Variable" ADD CONSTRAINT "Variable_cameraId_fkey" FOREIGN KEY ("cameraId") REFERENCES "Camera"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "TemplateVersion" ADD CONSTRAINT "TemplateVersion_templateId_fkey" FOREIGN KEY ("templateId") REFERENCES "Template"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Assignment" ADD CONSTRAINT "Assignment_cameraId_fkey" FOREIGN KEY ("cameraId") REFERENCES "Camera"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Assignment" ADD CONSTRAINT "Assignment_templateId_fkey" FOREIGN KEY ("templateId") REFERENCES "Template"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Assignment" ADD CONSTRAINT "Assignment_versionId_fkey" FOREIGN KEY ("versionId") REFERENCES "TemplateVersion"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "OwnedFile" ADD CONSTRAINT "OwnedFile_cameraId_fkey" FOREIGN KEY ("cameraId") REFERENCES "Camera"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Rollout" ADD CONSTRAINT "Rollout_templateId_fkey" FOREIGN KEY ("templateId") REFERENCES "Template"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Rollout" ADD CONSTRAINT "Rollout_versionId_fkey" FOREIGN KEY ("versionId") REFERENCES "TemplateVersion"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Deployment" ADD CONSTRAINT "Deployment_cameraId_fkey" FOREIGN KEY ("cameraId") REFERENCES "Camera"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Deployment" ADD CONSTRAINT "Deployment_rolloutId_fkey" FOREIGN KEY ("rolloutId") REFERENCES "Rollout"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Deployment" ADD CONSTRAINT "Deployment_templateId_fkey" FOREIGN KEY ("templateId") REFERENCES "Template"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Deployment" ADD CONSTRAINT "Deployment_versionId_fkey" FOREIGN KEY ("versionId") REFERENCES "TemplateVersion"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
