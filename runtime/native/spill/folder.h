#pragma once

#include <string>

namespace fuseq {

// A private folder of one run, which holds a lock on it for as long as it lives. Its files have no names, so they go
// when they are closed, however the process ends. It throws std::system_error.
class SpillFolder {
 public:
  explicit SpillFolder(const std::string& directory);
  ~SpillFolder();

  int openFile();
  bool isGone() const;

 private:
  bool tryToMake(const std::string& directory);

  // The folder of all this user's runs, or empty if another has taken its name.
  std::string parent_;
  std::string path_;
  int descriptor_ = -1;
};

// The first time that it is given a directory, it removes this user's spill folders there that nobody has locked.
void removeLeftoversOnce(const std::string& directory);

}  // namespace fuseq
