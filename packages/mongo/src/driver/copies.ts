// An application may load two copies of the driver: this package's, and the one that made the collection.
import { Binary, type MongoClient } from "mongodb";

const BSON_MAJOR = /* @__PURE__ */ Symbol.for("@@mdb.bson.version");
const OLDEST_MAJOR = 6;
export const TOO_OLD = "MongoValues needs the mongodb driver 6.20 or Mongoose 8.19, or later; upgrade it";

function majorOf(bsonValue: object | undefined): number {
  return (bsonValue as { [BSON_MAJOR]?: number } | undefined)?.[BSON_MAJOR] ?? 0;
}

/** A value of the client's own BSON classes. Nothing is sent for it. */
export function sampleOf(client: MongoClient): Binary | undefined {
  const session = client.startSession();
  const sample = session.id?.id;
  session.endSession().catch(() => {});
  return sample;
}

/** Throws unless the driver that made `sample` can write this package's ObjectIds, Longs and so on. */
export function checkCopies(sample: object | undefined): void {
  const [theirs, ours] = [majorOf(sample), majorOf(new Binary())];
  if (theirs < OLDEST_MAJOR) throw new TypeError(TOO_OLD);
  if (theirs !== ours) {
    throw new TypeError(
      `This collection comes from version ${theirs} of the mongodb driver, which cannot write the BSON types of ` +
        `version ${ours}, the one that @dparval/mongo loads. Run "npm install mongodb@${theirs}"`,
    );
  }
}
