#pragma once

#include <utility>

namespace fuseq {

// Pieces whose `next` pointers form a cycle. Null is the empty ring. `ring` stays its newest piece, unless it had none.
template <typename Piece>
void joinRings(Piece*& ring, Piece* other) {
  if (!ring) {
    ring = other;
  } else if (other) {
    std::swap(ring->next, other->next);
  }
}

template <typename Piece, typename Visit>
void forEachPiece(Piece* ring, Visit visit) {
  for (Piece* piece = ring; piece; piece = piece->next == ring ? nullptr : piece->next) visit(*piece);
}

}  // namespace fuseq
