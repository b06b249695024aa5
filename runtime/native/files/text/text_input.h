#pragma once

#include "files/piece.h"
#include "files/text/window.h"

namespace fuseq::text {

// One file's way from bytes to pieces, a window at a time.
class TextFile {
 public:
  TextFile(const FileSetup& setup, const Wrapping& wrapping, int64_t firstLine);

  Inflow inflow;
  // Those of its latest part.
  TextSpecPtr spec;
  PartInfoPtr part;

  bool hasWindow() const { return window_ != nullptr; }
  size_t windowBytes() const { return plannedBytes_; }
  // Starts the next window, and gives the number of tasks that load it.
  size_t plan();
  void load(size_t task);
  // Turns the loaded window into pieces. Gives the failure that follows them, if any.
  std::optional<Failure> release(Pieces& pieces);

 private:
  // Only one thread can tell where its text or its records are.
  bool isSerial() const { return !inflow.isPlain() || spec->syntax == Syntax::json; }
  void loadSerially();

  const FileSetup setup_;
  std::shared_ptr<Window> window_;
  // It ends with the start of a record that the next one goes on with.
  std::shared_ptr<Window> previous_;
  size_t plannedBytes_ = 0;
  int64_t line_;
  int64_t rows_ = 0;
  JsonPlace place_ = JsonPlace::start;
};

class TextInput final : public FileInput {
 public:
  explicit TextInput(const FileSetup& setup) : setup_(setup) {}

  void startFile(const Wrapping& wrapping, int64_t firstLine) { files_.emplace_back(setup_, wrapping, firstLine); }
  TextFile& latestFile() { return files_.back(); }

  std::optional<Phase> refill(Pieces& pieces) override;

 private:
  std::optional<Phase> planWindows();

  const FileSetup setup_;
  std::deque<TextFile> files_;
  std::optional<Failure> failure_;
};

}  // namespace fuseq::text
