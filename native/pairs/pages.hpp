// An allocator for large tables that are read at random. In huge pages, far fewer of those reads
// have to wait for the translation of their address.
#pragma once

#include <sys/mman.h>

#include <memory>
#include <new>

namespace wfomc::pairs {

template <class Item>
struct HugePages {
  using value_type = Item;

  Item* allocate(size_t count) {
    const size_t bytes = count * sizeof(Item);
    if (bytes < kLeastBytes) return std::allocator<Item>().allocate(count);
    void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
    if (start == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    madvise(start, bytes, MADV_HUGEPAGE);
#endif
    return static_cast<Item*>(start);
  }

  void deallocate(Item* items, size_t count) {
    if (count * sizeof(Item) < kLeastBytes) return std::allocator<Item>().deallocate(items, count);
    munmap(items, count * sizeof(Item));
  }

  bool operator==(const HugePages&) const { return true; }
  bool operator!=(const HugePages&) const { return false; }

 private:
  static constexpr size_t kLeastBytes = 4 << 20;
};

}  // namespace wfomc::pairs
