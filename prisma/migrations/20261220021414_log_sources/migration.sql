-- AlterTable
ALTER TABLE "LogCursor" ADD COLUMN     "polledAt" TIMESTAMPTZ(3),
ADD COLUMN     "syslogAt" TIMESTAMPTZ(3),
ADD COLUMN     "syslogSince" TIMESTAMPTZ(3),
ADD COLUMN     "unechoed" TEXT[] DEFAULT ARRAY[]::TEXT[],
ALTER COLUMN "tail" SET DEFAULT ARRAY[]::TEXT[],
ALTER COLUMN "readAt" DROP NOT NULL;

-- CreateTable
CREATE TABLE "TaskSet" (
    "id" SERIAL NOT NULL,
    "cameraId" UUID NOT NULL,
    "since" TIMESTAMPTZ(3) NOT NULL,
    "files" JSONB NOT NULL,
    "versions" JSONB NOT NULL,
    "sealedSecrets" TEXT,

    CONSTRAINT "TaskSet_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "TaskContent" (
    "sha256" TEXT NOT NULL,
    "sealedBase64" TEXT NOT NULL,
    "usedAt" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "TaskContent_pkey" PRIMARY KEY ("sha256")
);

-- CreateTable
CREATE TABLE "SavedSearch" (
    "name" TEXT NOT NULL,
    "query" TEXT NOT NULL,
    "since" TEXT,
    "author" TEXT NOT NULL,
    "alert" JSONB,
    "dueAt" TIMESTAMPTZ(3),
    "checkedAt" TIMESTAMPTZ(3),
    "firingSince" TIMESTAMPTZ(3),
    "silentCameras" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "error" TEXT,

    CONSTRAINT "SavedSearch_pkey" PRIMARY KEY ("name")
);

-- CreateIndex
CREATE INDEX "TaskSet_cameraId_since_idx" ON "TaskSet"("cameraId", "since");

-- AddForeignKey
ALTER TABLE "TaskSet" ADD CONSTRAINT "TaskSet_cameraId_fkey" FOREIGN KEY ("cameraId") REFERENCES "Camera"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Whatever ends a deployment or moves a rollout, the change is noted in the same transaction, to be logged.
-- The triggers name no column, so that they stand in no later migration's way.
CREATE FUNCTION logs.note_deployment() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF NEW.state <> OLD.state AND (NEW."finishedAt" IS NOT NULL OR NEW.state::text = 'stranded') THEN
        INSERT INTO logs.change (deployment, rollout, state) VALUES (NEW.id, NEW."rolloutId", NEW.state);
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER note_change AFTER UPDATE ON "Deployment" FOR EACH ROW EXECUTE FUNCTION logs.note_deployment();

-- An old row that is inserted comes from a backup, and has been logged.
CREATE FUNCTION logs.note_rollout() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' AND NEW."createdAt" > now() - interval '1 minute' THEN
        INSERT INTO logs.change (rollout, state) VALUES (NEW.id, 'started');
    ELSIF NEW.state <> OLD.state THEN
        INSERT INTO logs.change (rollout, state) VALUES (NEW.id, NEW.state);
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER note_change AFTER INSERT OR UPDATE ON "Rollout" FOR EACH ROW EXECUTE FUNCTION logs.note_rollout();
