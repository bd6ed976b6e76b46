-- CreateEnum
CREATE TYPE "RepairHold" AS ENUM ('abandoned', 'restored');

-- AlterTable
ALTER TABLE "Assignment" ADD COLUMN     "content" JSONB,
ADD COLUMN     "outdated" JSONB;

-- AlterTable
ALTER TABLE "Camera" ADD COLUMN     "repairHeld" "RepairHold";

-- AlterTable
ALTER TABLE "Deployment" ADD COLUMN     "change" JSONB,
ADD COLUMN     "moved" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "recalled" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "source" JSONB,
ADD COLUMN     "undoesId" INTEGER,
ADD COLUMN     "undone" BOOLEAN NOT NULL DEFAULT false;

-- AlterTable
ALTER TABLE "LogCursor" ADD COLUMN     "hasLevels" BOOLEAN NOT NULL DEFAULT false;

-- AlterTable
ALTER TABLE "Rollout" ADD COLUMN     "sealedGroupValues" TEXT;

-- AlterTable
ALTER TABLE "RolloutCamera" ADD COLUMN     "checkedAt" TIMESTAMPTZ(3),
ADD COLUMN     "finding" TEXT,
ADD COLUMN     "source" JSONB,
ADD COLUMN     "undoesId" INTEGER;

-- RenameTable
ALTER TABLE "TaskContent" RENAME TO "FileContent";
ALTER TABLE "FileContent" RENAME CONSTRAINT "TaskContent_pkey" TO "FileContent_pkey";

-- CreateTable
CREATE TABLE "VariableEdit" (
    "id" SERIAL NOT NULL,
    "time" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "actor" TEXT NOT NULL,
    "cameraId" UUID,
    "label" TEXT,
    "key" TEXT NOT NULL,
    "sealedBefore" TEXT,
    "sealedAfter" TEXT,
    "secret" BOOLEAN NOT NULL,

    CONSTRAINT "VariableEdit_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "OutdatedCheck" (
    "id" BIGSERIAL NOT NULL,
    "cameraId" UUID,
    "label" TEXT,

    CONSTRAINT "OutdatedCheck_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE INDEX "VariableEdit_cameraId_key_idx" ON "VariableEdit"("cameraId", "key");

-- CreateIndex
CREATE INDEX "VariableEdit_label_key_idx" ON "VariableEdit"("label", "key");

-- AddForeignKey
ALTER TABLE "VariableEdit" ADD CONSTRAINT "VariableEdit_cameraId_fkey" FOREIGN KEY ("cameraId") REFERENCES "Camera"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- What earlier deployments moved, and which of them were rolled back or are about to be.
UPDATE "Deployment" SET moved = true
WHERE state::text = 'succeeded' AND "templateId" IS NOT NULL
    AND ("previousVersionId" IS DISTINCT FROM "versionId" OR (changed AND "versionId" IS NOT NULL));

UPDATE "RolloutCamera" member SET "undoesId" = original."deploymentId"
FROM "Rollout" r, "RolloutCamera" original
WHERE r.id = member."rolloutId" AND original."rolloutId" = r."undoesId" AND original."cameraId" = member."cameraId";

UPDATE "Deployment" d SET "undoesId" = member."undoesId"
FROM "RolloutCamera" member
WHERE member."rolloutId" = d."rolloutId" AND member."cameraId" = d."cameraId" AND member."undoesId" IS NOT NULL;

UPDATE "Deployment" SET undone = true
WHERE id IN (SELECT "undoesId" FROM "Deployment" WHERE state::text = 'succeeded');

-- A rollout whose rollback still waits for cameras takes a step, which corrects its state.
UPDATE "Rollout" SET "dueAt" = now() WHERE id IN (SELECT "undoesId" FROM "Rollout" WHERE "dueAt" IS NOT NULL);

-- Whatever changes an input of rendering asks for a check, in the same transaction. These inserts lock nothing.
CREATE FUNCTION check_variable() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO "OutdatedCheck" ("cameraId", label)
    VALUES (coalesce(NEW."cameraId", OLD."cameraId"), coalesce(NEW.label, OLD.label));
    RETURN NULL;
END $$;
CREATE TRIGGER check_outdated AFTER INSERT OR UPDATE OR DELETE ON "Variable"
    FOR EACH ROW EXECUTE FUNCTION check_variable();

-- These columns are what a template can read as `camera`.
CREATE FUNCTION check_camera() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF (NEW.name, NEW.host, NEW."httpPort", NEW."timeZone", NEW.runner, NEW.serial, NEW.model, NEW.firmware, NEW.labels)
        IS DISTINCT FROM
        (OLD.name, OLD.host, OLD."httpPort", OLD."timeZone", OLD.runner, OLD.serial, OLD.model, OLD.firmware, OLD.labels)
    THEN
        INSERT INTO "OutdatedCheck" ("cameraId") VALUES (NEW.id);
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER check_outdated AFTER UPDATE ON "Camera" FOR EACH ROW EXECUTE FUNCTION check_camera();

CREATE FUNCTION check_assignment() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF NEW.content IS DISTINCT FROM OLD.content OR NEW."versionId" IS DISTINCT FROM OLD."versionId" THEN
        INSERT INTO "OutdatedCheck" ("cameraId") VALUES (NEW."cameraId");
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER check_outdated AFTER INSERT OR UPDATE ON "Assignment"
    FOR EACH ROW EXECUTE FUNCTION check_assignment();
