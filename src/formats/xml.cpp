#include "formats/xml.hpp"

#include <expat.h>
#include <exception>

#include "base/diagnostics.hpp"

namespace synthctl {
namespace {

constexpr std::size_t kDeepestXml = 100;

std::string_view local_name(std::string_view name) { return name.substr(name.rfind(':') + 1); }

// Whether an element belongs to an extension of the format. A <Choice> needs one, and has a <Fallback> beside it for
// readers without it.
bool is_extension(std::string_view name) { return name == "Choice" || name == "extLst"; }

// The state of one parse, which Expat passes to each callback.
struct XmlRun {
  const XmlHandlers& handlers;
  const std::string& source;
  XML_Parser parser;
  std::size_t depth = 0;
  std::size_t extension_depth = 0;  // the depth of the extension that is being passed over, or 0
  std::exception_ptr failure{};

  // Runs a callback's action. An exception must not pass through the C library, so it is stored here, and `parse_xml`
  // throws it again.
  template <class Action>
  static void guard(void* self, Action action) {
    auto& run = *static_cast<XmlRun*>(self);
    try {
      if (!run.failure) action(run);
    } catch (...) {
      run.failure = std::current_exception();
      XML_StopParser(run.parser, XML_FALSE);
    }
  }
};

}  // namespace

std::string_view XmlTag::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (local_name(*pair) == attribute && !std::string_view(*pair).starts_with("xmlns")) return pair[1];
  }
  return {};
}

void parse_xml(Input input, const XmlHandlers& handlers) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr), XML_ParserFree);
  XmlRun state{.handlers = handlers, .source = input.name(), .parser = parser.get()};
  XML_SetUserData(parser.get(), &state);
  XML_SetStartElementHandler(parser.get(), [](void* self, const char* name, const char** attributes) {
    XmlRun::guard(self, [&](XmlRun& run) {
      if (++run.depth > kDeepestXml)
        fail("{} is nested more deeply than any workbook. Save the workbook again.", run.source);
      const XmlTag tag{.name = local_name(name), .attributes = attributes};
      if (run.extension_depth == 0 && is_extension(tag.name)) run.extension_depth = run.depth;
      if (run.extension_depth == 0) run.handlers.start(tag);
    });
  });
  XML_SetEndElementHandler(parser.get(), [](void* self, const char* name) {
    XmlRun::guard(self, [&](XmlRun& run) {
      if (run.extension_depth == 0) run.handlers.end(local_name(name));
      if (run.extension_depth == run.depth--) run.extension_depth = 0;
    });
  });
  XML_SetCharacterDataHandler(parser.get(), [](void* self, const char* text, int size) {
    XmlRun::guard(self, [&](XmlRun& run) {
      if (run.extension_depth == 0) run.handlers.text({text, static_cast<std::size_t>(size)});
    });
  });
  // A document type can define entities that expand without bound. No spreadsheet writes one, so it is refused.
  XML_SetStartDoctypeDeclHandler(parser.get(), [](void* self, const char*, const char*, const char*, int) {
    XmlRun::guard(self, [](XmlRun& run) {
      fail("{} declares a document type, which no workbook does. Save the workbook again.", run.source);
    });
  });
  std::string chunk;
  // Expat scans an unfinished tag again with each new chunk. The chunks double in size, so that a very long tag is not
  // scanned too often.
  for (std::size_t size = 1U << 16U; !handlers.is_done(); size = std::min<std::size_t>(2 * size, 1U << 22U)) {
    chunk.clear();
    const bool is_last = !input.read(chunk, size);
    const XML_Status status = XML_Parse(parser.get(), chunk.data(), static_cast<int>(chunk.size()), is_last ? 1 : 0);
    if (state.failure) std::rethrow_exception(state.failure);
    if (status != XML_STATUS_OK)
      fail("{} is damaged ({}). Save the workbook again.", input.name(),
           XML_ErrorString(XML_GetErrorCode(parser.get())));
    if (is_last) return;
  }
}

}  // namespace synthctl
