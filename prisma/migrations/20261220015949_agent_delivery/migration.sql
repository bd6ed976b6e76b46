-- AlterTable
ALTER TABLE "Agent" ADD COLUMN     "clockOffsetSeconds" DOUBLE PRECISION,
ADD COLUMN     "files" JSONB NOT NULL DEFAULT '{}',
ADD COLUMN     "release" TEXT,
ALTER COLUMN "sealedBrokerPassword" DROP NOT NULL;

-- AlterTable
ALTER TABLE "Camera" ADD COLUMN     "heldBy" JSONB;
