#include "gpu/byte_store.h"

#include "gpu/lane.h"

namespace fuseq::gpu {

ByteStore::ByteStore(Lane& lane, size_t room)
    : buffer_(lane.session, STORE_HEADER_BYTES + room + STRING_PADDING), room_(room) {
  uint64_t header[STORE_HEADER_BYTES / 8] = {};
  header[STORE_ROOM] = room;
  lane.upload(address(), header, sizeof header);
}

size_t ByteStore::asked(Lane& lane) const {
  PinnedBuffer header = lane.download(address(), STORE_HEADER_BYTES);
  lane.wait();
  return header.data<uint64_t>()[STORE_ASKED];
}

}  // namespace fuseq::gpu
