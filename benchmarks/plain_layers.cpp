// The yardstick of layers.py: a transfer matrix on one thread, with counts modulo 2^64.
//
// It reads a CNF from standard input, and decides the variables in their order. A state is the set
// of clause tails that are still to be met. It shares no code with the back end.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstring>
#include <ctime>
#include <map>
#include <vector>
using namespace std;
using u64 = uint64_t;
using Cl = vector<int>;
int main() {
  int N, M;
  scanf(" p cnf %d %d", &N, &M);
  map<Cl, int> id;
  vector<Cl> tail;
  vector<int> born, next;
  vector<vector<pair<int, int>>> starts(N + 2);
  auto byvar = [](int a, int b) { return abs(a) < abs(b); };
  for (Cl c; M--; c.clear()) {
    for (int l; scanf("%d", &l), l;) c.push_back(l);
    sort(c.begin(), c.end(), byvar);
    int nx = -1;
    for (size_t k = c.size() - 1; k > 0; k--) {
      auto [it, fresh] = id.emplace(Cl(c.begin() + k, c.end()), tail.size());
      if (fresh) tail.push_back(it->first), born.push_back(N), next.push_back(nx);
      nx = it->second;
      born[nx] = min(born[nx], abs(c[k - 1]));
    }
    starts[abs(c[0])].push_back({c[0], nx});
  }
  int T = tail.size(), bits = 0;
  vector<int> slot(T), spare;
  vector<vector<int>> heads(N + 2), births(N + 2), alive(N + 2);
  for (int t = 0; t < T; t++) heads[abs(tail[t][0])].push_back(t), births[born[t]].push_back(t);
  for (int v = 1; v <= N; v++) {
    for (int t : births[v]) {
      if (spare.empty()) spare.push_back(bits++);
      slot[t] = spare.back();
      spare.pop_back();
    }
    for (int t : heads[v]) spare.push_back(slot[t]);
  }
  const int W = bits / 64 + 1, R = W + 1;
  vector<u64> now(R), nxt;
  now[W] = 1;
  u64 total = 0, peak = 0;
  vector<int> live;
  vector<uint32_t> index;
  auto get = [](const u64* s, int b) { return s[b >> 6] >> (b & 63) & 1; };
  auto set = [](u64* s, int b) { s[b >> 6] |= 1ull << (b & 63); };
  for (int v = 1; v <= N; v++) {
    live.insert(live.end(), births[v].begin(), births[v].end());
    live.erase(remove_if(live.begin(), live.end(), [&](int t) { return abs(tail[t][0]) == v; }), live.end());
    // A unit subsumes the longer tails that hold it; a tail fails when units deny all of it.
    vector<u64> gone(W), add[2] = {gone, gone};
    struct Unit {
      int slot;
      vector<u64> kills;
    };
    vector<Unit> units;
    vector<vector<u64>> denied;
    vector<int> owner;
    map<int, int> unit;
    for (int t : live)
      if (tail[t].size() == 1) unit[tail[t][0]] = slot[t];
    for (auto [l, s] : unit) {
      Unit u{s, vector<u64>(W)};
      bool any = false;
      for (int t : live)
        if (tail[t].size() > 1 && count(tail[t].begin(), tail[t].end(), l))
          set(u.kills.data(), slot[t]), any = true;
      if (any) units.push_back(u);
    }
    auto deny = [&](const Cl& c, int from, int s) {
      vector<u64> m(W);
      for (size_t k = from; k < c.size(); k++) {
        auto it = unit.find(-c[k]);
        if (it == unit.end()) return;
        set(m.data(), it->second);
      }
      if (s >= 0) set(m.data(), s);
      denied.push_back(m);
    };
    for (int t : live) deny(tail[t], 0, slot[t]);
    for (int u = v + 1; u <= N; u++)
      for (auto [l, t] : starts[u])
        if (t >= 0 && l > 0) {
          Cl c{l};
          c.insert(c.end(), tail[t].begin(), tail[t].end());
          deny(c, 0, -1);
        }
    bool barred[2] = {};
    for (auto [l, t] : starts[v])
      if (t < 0)
        barred[l < 0] = true;
      else
        set(add[l < 0].data(), slot[t]);
    for (int t : heads[v]) set(gone.data(), slot[t]);
    size_t S = now.size() / R, mask = 15;
    while (mask < 3 * S) mask = 2 * mask + 1;
    index.assign(mask + 1, 0);
    nxt.clear();
    vector<u64> s(R);
    for (size_t i = 0; i < S; i++)
      for (int b = 0; b < 2; b++) {
        if (barred[b]) continue;
        const u64* p = &now[i * R];
        bool fine = true;
        for (int w = 0; w < W; w++) s[w] = p[w] & ~gone[w] | add[b][w];
        for (int t : heads[v])
          if ((tail[t][0] < 0) == b && get(p, slot[t])) {
            if (next[t] < 0) {
              fine = false;
              break;
            }
            set(s.data(), slot[next[t]]);
          }
        if (!fine) continue;
        for (auto& u : units)
          if (get(s.data(), u.slot))
            for (int w = 0; w < W; w++) s[w] &= ~u.kills[w];
        for (auto& m : denied) {
          u64 miss = 0;
          for (int w = 0; w < W; w++) miss |= m[w] & ~s[w];
          if (!miss) {
            fine = false;
            break;
          }
        }
        if (!fine) continue;
        u64 h = 0;
        for (int w = 0; w < W; w++)
          h = (h ^ s[w]) * 0x9e3779b97f4a7c15, h ^= h >> 32, h *= 0xbf58476d1ce4e5b9, h ^= h >> 29;
        for (h &= mask; index[h] && memcmp(&nxt[(index[h] - 1) * size_t(R)], s.data(), 8 * W);
             h = (h + 1) & mask)
          ;
        if (index[h])
          nxt[(index[h] - 1) * size_t(R) + W] += p[W];
        else
          s[W] = p[W], nxt.insert(nxt.end(), s.begin(), s.end()), index[h] = nxt.size() / R;
      }
    now.swap(nxt);
    total += now.size() / R;
    peak = max<u64>(peak, now.size() / R);
    if (clock() > 12e6) return puts("over 12 s");
  }
  printf("%lu words %d states %lu peak %lu %.2fs\n", now.empty() ? 0 : now[W], W, total, peak, clock() / 1e6);
}
