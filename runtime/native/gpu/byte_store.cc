#include "gpu/byte_store.h"

#include "gpu/lane.h"

namespace fuseq::gpu {

ByteStore::ByteStore(Lane& lane, size_t room) : buffer_(lane.session, STORE_HEADER_BYTES + room + STRING_PADDING) {
  uint64_t header[STORE_HEADER_BYTES / 8] = {};
  header[STORE_ROOM] = room;
  lane.upload(address(), header, sizeof header);
}

}  // namespace fuseq::gpu
