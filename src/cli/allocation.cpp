// Replaces the program's operators new and delete, so that each thread reuses the small blocks that it has freed.
//
// A small fit takes and frees a thousand vectors. The GNU C library keeps only seven blocks of a size at hand, and none
// above 1 KiB, which costs a tenth of a placebo study. Every block still comes from malloc, so any of them can be given
// to free, by any thread. The library of include/ leaves its host's operators alone, and so does a build for a
// sanitizer.
#include <array>
#include <cstdlib>
#include <new>
#include <utility>

#ifdef __has_feature
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SYNTHCTL_IS_SANITIZED
#endif
#endif
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SYNTHCTL_IS_SANITIZED
#endif

#if defined(__GLIBC__) && defined(__cpp_sized_deallocation) && !defined(SYNTHCTL_IS_SANITIZED)

namespace synthctl {
namespace {

// Shelf k holds blocks of 16 k + 8 bytes, which are the sizes that malloc hands out.
constexpr std::size_t kShelves = 512;
constexpr std::size_t kMostSpareBytes = std::size_t{1} << 20U;

constexpr std::size_t shelf_of(std::size_t size) { return size / 16 + (size % 16 > 8 ? 1 : 0); }

struct SpareBlock {
  SpareBlock* next;
};

// It has no destructor, so that reaching it needs no check of whether it has been set up.
struct SpareBlocks {
  std::array<SpareBlock*, kShelves> shelves;
  std::size_t room;  // the bytes that may still be kept; 0 unless a SpareBlocksOwner exists
};
constinit thread_local SpareBlocks spare_blocks{};

// Lets its thread keep blocks, and frees them when the thread ends.
struct SpareBlocksOwner {
  SpareBlocksOwner() { spare_blocks.room = kMostSpareBytes; }
  SpareBlocksOwner(const SpareBlocksOwner&) = delete;
  SpareBlocksOwner& operator=(const SpareBlocksOwner&) = delete;
  ~SpareBlocksOwner() {
    spare_blocks.room = 0;
    for (SpareBlock*& shelf : spare_blocks.shelves) {
      while (shelf != nullptr) std::free(std::exchange(shelf, shelf->next));
    }
  }
};

[[gnu::noinline]] void* fresh_block(std::size_t size) {
  void* block = std::malloc(shelf_of(size) < kShelves ? 16 * shelf_of(size) + 8 : size);
  if (block == nullptr) throw std::bad_alloc();
  thread_local const SpareBlocksOwner owner;
  return block;
}

}  // namespace
}  // namespace synthctl

[[gnu::noinline]] void* operator new(std::size_t size) {
  using namespace synthctl;
  const std::size_t shelf = shelf_of(size);
  if (shelf >= kShelves || spare_blocks.shelves[shelf] == nullptr) return fresh_block(size);
  spare_blocks.room += 16 * shelf + 8;
  return std::exchange(spare_blocks.shelves[shelf], spare_blocks.shelves[shelf]->next);
}

[[gnu::noinline]] void operator delete(void* block) noexcept { std::free(block); }

[[gnu::noinline]] void operator delete(void* block, std::size_t size) noexcept {
  using namespace synthctl;
  const std::size_t shelf = shelf_of(size);
  if (block == nullptr || shelf >= kShelves || spare_blocks.room < 16 * shelf + 8) return std::free(block);
  spare_blocks.room -= 16 * shelf + 8;
  spare_blocks.shelves[shelf] = new (block) SpareBlock{spare_blocks.shelves[shelf]};
}

#endif
